import type { Overrides } from '../src/case/overrides.js';
import { cellSteps, config, markdownTable, measure, megabytes, number, small } from './measure.js';

const geometry = (dim: string, parameters: Record<string, number>): Overrides => ({
  'mesh.file': config('geometry', `device-${dim}.geo`),
  'mesh.parameters': parameters,
});

const RUNS: [string, Overrides][] = [
  ['2d', {}],
  ['2d', geometry('2d', { divisions: 26 })],
  ['2d', { 'time.periods': 20 }],
  ['3d', { ...geometry('3d', { divisions: 20, divisionsZ: 21 }), 'time.periods': 0.1 }],
];

export function scale(): string {
  const rows = RUNS.map(([dim, set]) => {
    const run = measure(config(`paper-${dim}-nonlinear.toml`), set);
    const { cells, steps, reduction, phases } = run.record;
    const figures = [phases.setup_s, run.wall, run.cpu, (1000 * run.cpu) / cellSteps(run)].map(number);
    return [
      `${dim.toUpperCase()} nonlinear`,
      cells.toLocaleString('en'),
      steps.toLocaleString('en'),
      ...figures,
      megabytes(run),
      small(reduction.composite.observed_error),
    ];
  });
  const header = [
    'Case',
    'Cells',
    'Steps',
    'Set-up and training (s)',
    'Wall (s)',
    'CPU (s)',
    'CPU a cell and step (ms)',
    'Memory (MB)',
    'Observed error',
  ];
  return `These runs use reduced cells, with more cells or more steps than the paper has.\n\n${markdownTable(header, rows)}`;
}
