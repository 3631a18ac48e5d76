import type { Overrides } from '../src/case/overrides.js';
import { loadKernels } from '../src/native/addons.js';
import { entryPoint } from '../src/paths.js';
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
  sideBySide,
  small,
  timed,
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
          errorOf(column(full.out, of), column(run.out, of)),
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
    // Short runs only count against us, since their set-up weighs more.
    const periods = cell === 'disc' ? 2 : 0.5;
    const full = row('full order', { ...FULL_ORDER, 'time.periods': periods });
    if (second) row('full order', { ...FULL_ORDER, ...second, 'time.periods': periods / 2 });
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
  return `These are the paper's four cases, from \`configs/\`. The ratio is the speed-up over GetDP: GetDP's CPU time for one step of one cell, divided by
mesoflux's CPU time per cell and step. mesoflux's time is that of the whole process, with its start-up, the device and the training. GetDP solves \`bench/hphi.pro\` on the same cell mesh for
${STEPS} steps. The comparison favours GetDP, because the paper's algorithm solves that cell, and static cells too, in every iteration of the device.

The error is the largest in the loss, the magnetic power or the voltage, against the run at full order and over that run's steps.
The aims for the ratio in 2D and 3D are 200 and 100 at full order, 1,000 and 2,500 with reduced cells, and 2,000 and 5,000 with linear cells.

The 2D nonlinear case depends most on the
machine, since each cell streams its own Cholesky factor from memory. Some runs at full order cover only the start of the case, so their set-up weighs more.
In a profile of the reduced 2D case, a third of the time goes to full cells, for the training and the check, and a quarter to reduced cells. Building the reduced
model and solving the device take a tenth each. The compiler and garbage collector of V8, Node's engine, take a seventh.

${markdownTable(header, rows)}`;
}

/** Where the CPU time of the smallest case goes. */
export function shortRun(): string {
  const file = config('paper-2d-linear.toml');
  const perStep =
    runPeer({ file: config('meshes', 'disc-cell.msh'), unit: 'um' }, { ...CASES[0].peer, steps: STEPS }).cpu / STEPS;
  const start = timed([process.execPath, entryPoint('cli', 'main.js'), '--version']).cpu;
  const rows = [2, 4, 20].map((periods) => {
    const run = measure(file, { 'time.periods': periods });
    const { setup_s, macro_s, waiting_s, output_s } = run.record.phases;
    const parts = [start, setup_s, macro_s + waiting_s, output_s];
    const background = run.cpu - parts.reduce((sum, part) => sum + part);
    return [
      String(run.record.steps),
      ...[...parts, background, run.cpu].map(number),
      `**${number(perStep / (run.cpu / cellSteps(run)))}**`,
    ];
  });
  return `The paper's 2D linear case misses our aim of 2,000 times GetDP, which here would be ${number((perStep * 128 * 240) / 2000)} s of CPU time. Most of the run's time does not depend on the number of steps.
It goes to Node's start, to set-up code that runs only once, and to V8's threads, which optimise that code. Those three alone use up about all the time that the aim allows, and no function of the set-up takes more than 2 % of the run.
Starting Node with \`--no-turbo-loop-peeling --max-inlined-bytecode-size-cumulative=100\` saves a seventh, but a program cannot safely set those flags for itself.
Bundling the modules would save a twentieth. Times are in seconds.

${markdownTable(['Steps', 'Node and imports', 'Set-up', 'Time steps', 'Output', "V8's threads", 'CPU', 'Ratio'], rows)}`;
}

export function threads(): string {
  const rows = Object.entries({ '2d': 2, '3d': 0.2 }).map(([dim, periods]) => {
    const set = { ...FULL_ORDER, 'time.periods': periods };
    const file = config(`paper-${dim}-nonlinear.toml`);
    const [one, two] = ['1', '2'].map((count) => measure(file, set, '--threads', count));
    const [alone, paired] = [1, 2].map((copies) => sideBySide(copies, file, { ...set, 'time.periods': periods / 4 }));
    const { parallel, phases } = two.record;
    const shares = [
      1 - phases.waiting_s / two.wall,
      parallel.slowest_s / parallel.mean_s - 1,
      (2 * parallel.mean_s) / one.record.parallel.mean_s - 1,
    ];
    return [
      `${dim.toUpperCase()} nonlinear`,
      String(one.record.steps),
      number(one.wall),
      number(two.wall),
      `**${number(one.wall / two.wall)}**`,
      number((2 * alone) / paired),
      ...shares.map((share) => `${Math.round(100 * share)} %`),
    ];
  });
  const header = [
    'Case',
    'Steps',
    '1 thread (s)',
    '2 threads (s)',
    'Speed-up',
    'Two separate runs',
    'Set-up and rank 0',
    'Imbalance',
    'Slower cells',
  ];
  return `The times are wall times of the whole process, at full order. The aim is a speed-up of 1.8. "Two separate runs" is what this machine gains from solving two shorter copies of the case at once, each on one thread.
Such runs share nothing and never wait, so threads can do little better. The last three columns say where two threads lose time: in the set-up and the
device's solve, in waiting for the slower thread, and in cells that run more slowly when two cores share the cache and the memory.\n\n${markdownTable(header, rows)}`;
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
  return `Both schemes solve \`configs/quick-start.toml\` at full order for ${runs[0].record.steps} steps, on the same kernels.\n\n${markdownTable(header, rows)}`;
}
