import type { Overrides } from '../src/case/overrides.js';
import { column, config, errorOf, FULL_ORDER, markdownTable, measure, number, small } from './measure.js';

/** Eight parts, five of them with a drag. */
const PARTS = [
  { weight: 0.2, pinning: 0 },
  { weight: 0.15, pinning: 20, mobility: [100, 3] },
  { weight: 0.15, pinning: 40, mobility: [2000, 0] },
  { weight: 0.15, pinning: 80, mobility: [500, 1] },
  { weight: 0.1, pinning: 160, mobility: [500, 1] },
  { weight: 0.1, pinning: 320 },
  { weight: 0.1, pinning: 640, mobility: [100, 3] },
  { weight: 0.05, pinning: 1280 },
];

const CASES: Record<string, [file: string, set: Overrides]> = {
  '2D, 128 cells': ['paper-2d-nonlinear.toml', { 'time.steps_per_period': 80, 'time.periods': 1 }],
  '3D, 384 coarse cells': [
    'paper-3d-nonlinear.toml',
    {
      'materials.composite.mesh': { shape: 'ball', size: 80, unit: 'um', fill: 0.27, refine: 0.5 },
      'time.steps_per_period': 40,
      'time.periods': 0.5,
    },
  ],
};

export function hysteresis(): string {
  const rows = Object.entries(CASES).flatMap(([name, [file, set]]) => {
    const [full, reduced] = [FULL_ORDER, { 'solver.reduction_tolerance': 1e-3 }].map((order) =>
      [{}, { 'materials.iron.hysteresis': PARTS }].map((law) => measure(config(file), { ...set, ...order, ...law })),
    );
    const loss = (out: string): number[] => column(out, 'core.hysteresis_W');
    return Object.entries({ full, reduced }).map(([order, [plain, lossy]]) => [
      name,
      order,
      number(plain.cpu),
      number(lossy.cpu),
      number(lossy.cpu / plain.cpu),
      number(lossy.record.macro_iterations / lossy.record.steps),
      order === 'full' ? '' : small(errorOf(loss(full[1].out), loss(lossy.out))),
    ]);
  });
  const header = [
    'Case',
    'Order',
    'CPU without (s)',
    'CPU with (s)',
    'Ratio',
    'Iterations a step',
    'Error of the hysteresis loss',
  ];
  return `The same run with and without eight parts of hysteresis in the iron. The aims are a ratio of at most 6, and at most 5 macro iterations a step.
Reduced cells have a tolerance of 1e-3, and their error is against full order.

${markdownTable(header, rows)}`;
}
