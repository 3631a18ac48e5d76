import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { loadCase } from '../src/case/load.js';
import { operatorsOfCell } from '../src/cell/model.js';
import { loadBackend, type Backend } from '../src/fem/backend.js';
import { makeBlock } from '../src/fem/block.js';
import { matrix } from '../src/linalg/dense.js';
import { entriesOf, floats } from '../src/linalg/factor-kinds.js';
import { structureOf } from '../src/linalg/factor.js';
import { cellsOf } from '../src/macro/model.js';
import { inSpatialOrder } from '../src/mesh/mesh.js';
import { INSTRUCTION_SETS, loadKernels, type InstructionSet } from '../src/native/addons.js';
import { packageRoot } from '../src/paths.js';
import { config, markdownTable, number, scratch } from './measure.js';

/** Floating-point operations and bytes streamed in one call, and the call. */
type Trial = [name: string, flops: number, bytes: number, call: () => unknown];

export function secondsOf(call: () => unknown, span = 0.4): number {
  call();
  const start = performance.now();
  let count = 0;
  for (; performance.now() - start < 1000 * span; count++) call();
  return (performance.now() - start) / 1000 / count;
}

async function cellTrials(backend: Backend, dim: number): Promise<Trial[]> {
  const { scalar, lanes } = backend;
  const { width } = lanes;
  const [{ cell }] = cellsOf(
    (await loadCase({ file: config(`paper-${dim}d-nonlinear.toml`), notify: console.error })).model,
  );
  const operators = operatorsOfCell(backend, cell);
  const { pattern, size, free, space } = operators;
  const [{ elements, material }] = cell.regions;
  const block = makeBlock(space, pattern, inSpatialOrder(cell.mesh, elements), 1);
  const vectors = (count: number): Float64Array[] =>
    Array.from({ length: count }, () => lanes.allocate(size).fill(0.01));
  const [[x, y], r, z] = [vectors(2), vectors(dim === 2 ? 3 : 2), vectors(dim === 2 ? 3 : 2)];
  const [K, single] = [lanes, scalar].map((kernels) => {
    const values = kernels.allocate(pattern.row.length);
    kernels.broadcast(values, operators.linearPart(1e-7));
    kernels.integrate(block, material.law, kernels.allocate(size), { K: values });
    return values;
  });
  const structure = structureOf(backend, pattern, free);
  const entries = entriesOf(structure);
  const L = (dim === 2 ? lanes : scalar).allocate(entries);
  const rounded = floats(lanes, L.length);
  (dim === 2 ? lanes : scalar).factorise(L, structure, dim === 2 ? K : single, { rounded });

  // For each shape function its share of the field and of the result; for each point the law; for the tangent, each pair too.
  const modes = 3 * dim - 3;
  const fluxFlops = width * (4 * modes * block.unknowns.item.length + elements.length * block.points * 15 * dim);
  const tangentFlops =
    fluxFlops +
    width *
      (2 * (dim + 1) * block.slots.length + modes ** 2 * (block.unknowns.item.length + elements.length * block.points));
  const target = lanes.allocate(pattern.row.length);
  const sweeps = 4 * entries * width * r.length;
  const factors: Trial[] =
    dim === 2
      ? [
          [
            'Cholesky, in lanes',
            2 * structure.work * width,
            L.byteLength,
            () => lanes.factorise(L, structure, K, { rounded }),
          ],
          ['solves, in lanes', sweeps, 2 * rounded.byteLength, () => lanes.solve(z, structure, rounded, r)],
        ]
      : [
          [
            'Cholesky, shared',
            2 * structure.work,
            L.byteLength,
            () => scalar.factorise(L, structure, single, { rounded }),
          ],
          [
            'solves, shared, single precision',
            sweeps,
            2 * rounded.byteLength,
            () => lanes.solveShared(z, structure, rounded, r),
          ],
          ['matrix product', 4 * K.length, K.byteLength, () => lanes.multiply(y, pattern, K, x)],
        ];
  const trials: Trial[] = [
    ['residual', fluxFlops, block.shapes.byteLength, () => lanes.integrate(block, material.law, x, { flux: y })],
    [
      'tangent',
      tangentFlops,
      block.shapes.byteLength + 2 * K.byteLength,
      () => lanes.integrate(block, material.law, x, { K: target }),
    ],
    ...factors,
  ];
  return trials.map(([name, ...rest]) => [`${dim}D cell: ${name}`, ...rest]);
}

function reducedTrials({ lanes, dense }: Backend): Trial[] {
  const [size, points, dim] = [60, 600, 2] as const;
  const shapes = matrix(points * dim, size, (i, j) => Math.sin(i + j)).data;
  const cubature = { dim, law: { chi: 1e-3, saturation: 1.5 }, weights: new Float64Array(points).fill(1), shapes };
  const [x, flux, K] = [size, size, (size * (size + 1)) / 2].map((count) => lanes.allocate(count).fill(1));
  const A = matrix(400, 4000, (i, j) => i + j);
  return [
    [
      'reduced cell: residual',
      4 * shapes.length * lanes.width,
      shapes.byteLength,
      () => lanes.integrateCubature(cubature, x, { flux }),
    ],
    [
      'reduced cell: tangent',
      (size + 7) * shapes.length * lanes.width,
      shapes.byteLength,
      () => lanes.integrateCubature(cubature, x, { K }),
    ],
    ['training: dense products', 2 * A.rows * A.data.length, 2 * A.data.byteLength, () => dense.products(A, A)],
  ];
}

function peakOf(name: InstructionSet): number[] {
  const { flags, width } = INSTRUCTION_SETS[name];
  const program = join(scratch(), 'peak');
  execFileSync('cc', [
    '-O2',
    '-ffp-contract=fast',
    ...flags,
    `-DWIDTH=${width}`,
    join(packageRoot, 'bench', 'peak.c'),
    '-o',
    program,
  ]);
  return execFileSync(program, { encoding: 'utf8' }).split(' ').map(Number);
}

export async function kernels(): Promise<string> {
  const addon = await loadKernels();
  const names = (Object.keys(INSTRUCTION_SETS) as InstructionSet[]).filter((name) => addon[name]).slice(0, 2);
  const rows = new Map<string, string[]>();
  const add = (label: string, ...cells: string[]): unknown =>
    rows.set(label, [...(rows.get(label) ?? [label]), ...cells]);
  for (const name of names) {
    const backend = await loadBackend(name);
    const [peak, bandwidth] = peakOf(name);
    add('**peak**', number(peak), '', number(bandwidth));
    for (const [label, flops, bytes, call] of [
      ...(await cellTrials(backend, 2)),
      ...(await cellTrials(backend, 3)),
      ...reducedTrials(backend),
    ]) {
      const seconds = secondsOf(call);
      add(
        label,
        number(flops / seconds / 1e9),
        `${Math.round(flops / seconds / 1e7 / peak)} %`,
        number(bytes / seconds / 1e9),
      );
    }
  }
  return `Each kernel runs on one core, with the paper's cells. The peak is what \`bench/peak.c\` reaches in double-precision multiply–adds, and in reading
from main memory. Data in the cache can stream faster. The shared solves and the reduced tangent are in single precision, whose peak is twice as high. The operation counts of residuals and tangents are estimates.

${markdownTable(['Kernel', ...names.flatMap((name) => [`${name}: Gflop/s`, 'of peak', 'GB/s'])], [...rows.values()])}`;
}
