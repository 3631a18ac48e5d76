import type { Overrides } from '../src/case/overrides.js';
import { loadKernels } from '../src/native/addons.js';
import {
  cellSteps,
  column,
  config,
  errorOf,
  FULL_ORDER,
  markdownTable,
  measure,
  megabytes,
  number,
  small,
  type Measured,
} from './measure.js';
import { runPeer } from './peer.js';

/** GetDP's cell is driven from rest to just past the peak of H. */
const STEPS = 42;
const CASES: { name: string; cell: string; peer: Record<string, number> }[] = [
  { name: '2d-linear', cell: 'disc', peer: { mur: 1, frequency: 1e8, stepsPerPeriod: 120, Hy: 1e6 } },
  { name: '3d-linear', cell: 'ball', peer: { mur: 1, frequency: 1e8, Hz: 1e5 } },
  { name: '2d-nonlinear', cell: 'disc', peer: { mur: 1000, bs: 1.5, Hy: 6e5 } },
  { name: '3d-nonlinear', cell: 'ball', peer: { mur: 100, bs: 1.5, Hz: 6e5 } },
];

export async function ratios(): Promise<string> {
  const { avx2, avx512 } = await loadKernels();
  const rows: string[][] = [];
  for (const { name, cell, peer } of CASES) {
    const perStep =
      runPeer({ file: config('meshes', `${cell}-cell.msh`), unit: 'um' }, { ...peer, steps: STEPS }).cpu / STEPS;
    const row = (label: string, set: Overrides, full?: Measured): Measured => {
      const run = measure(config(`paper-${name}.toml`), set);
      const { record, cpu, wall } = run;
      const errors =
        full &&
        ['core.joule_W', 'core.magnetic_W', 'winding.voltage_V'].map((of) =>
          errorOf(column(run.out, of), column(full.out, of)),
        );
      rows.push([
        ...[
          name.replace('d-', 'D '),
          label,
          record.kernels,
          String(record.steps),
          number(record.macro_iterations / record.steps),
        ],
        ...[
          number(wall),
          number(cpu),
          megabytes(run),
          number(perStep),
          `**${number(perStep / (cpu / cellSteps(run)))}**`,
        ],
        errors ? small(Math.max(...errors)) : '',
      ]);
      return run;
    };
    const second = avx512 && avx2 ? { 'solver.backend': 'avx2' } : undefined;
    if (!peer.bs) {
      row('exact modes', {});
      if (second) row('exact modes', second);
      continue;
    }
    const full = row('full order', FULL_ORDER);
    if (second) row('full order', { ...FULL_ORDER, ...second, 'time.periods': 0.25 });
    row('reduced, 1e-3', {}, full);
    if (second) row('reduced, 1e-3', second, full);
  }
  const header = [
    'Case',
    'Cells',
    'Kernels',
    'Steps',
    'Iterations a step',
    'Wall (s)',
    'CPU (s)',
    'Memory (MB)',
    'GetDP, one step (s)',
    'Ratio',
    'Error',
  ];
  return `The paper's four cases from \`configs/\`. The ratio is GetDP's CPU time for one step of one cell, over ours for the whole
process (start-up, macro problem and training included) per cell and step. GetDP solves \`bench/hphi.pro\` on the same cell mesh for
${STEPS} steps. This flatters GetDP: the paper's algorithm solves that cell, and static ones, in every macro iteration.
The error is the worst of loss, magnetic power and voltage against full order.

${markdownTable(header, rows)}`;
}

export function threads(): string {
  const rows = Object.entries({ '2d': 0.5, '3d': 0.1 }).map(([dim, periods]) => {
    const set = { ...FULL_ORDER, 'time.periods': periods };
    const [one, two] = ['1', '2'].map((count) =>
      measure(config(`paper-${dim}-nonlinear.toml`), set, '--threads', count),
    );
    return [
      `${dim.toUpperCase()} nonlinear`,
      String(one.record.steps),
      number(one.wall),
      number(two.wall),
      `**${number(one.wall / two.wall)}**`,
    ];
  });
  return `Wall time of the whole process at full order.\n\n${markdownTable(['Case', 'Steps', '1 thread (s)', '2 threads (s)', 'Speed-up'], rows)}`;
}

export function schemes(): string {
  const set = { ...FULL_ORDER, 'time.periods': 0.25 };
  const runs = ['monolithic', 'paper'].map((scheme) => ({
    scheme,
    ...measure(config('quick-start.toml'), { ...set, 'solver.scheme': scheme }),
  }));
  const rows = runs.map(({ scheme, record, cpu, out }, k) => [
    ...[`\`${scheme}\``, number(record.macro_iterations / record.steps), number(cpu), number(cpu / runs[0].cpu)],
    k > 0 ? small(errorOf(column(runs[0].out, 'core.joule_W'), column(out, 'core.joule_W'))) : '',
  ]);
  const header = ['Scheme', 'Iterations a step', 'CPU (s)', 'Relative cost', 'Difference in loss'];
  return `\`configs/quick-start.toml\` at full order for ${runs[0].record.steps} steps, on the same kernels.\n\n${markdownTable(header, rows)}`;
}
