import { loadCase } from '../src/case/load.js';
import { operatorsOfCell } from '../src/cell/model.js';
import { loadBackend } from '../src/fem/backend.js';
import { makeBlock } from '../src/fem/block.js';
import { matrix } from '../src/linalg/dense.js';
import { compositesOf } from '../src/macro/model.js';
import { MU_0, type Law } from '../src/materials/law.js';
import { tableLaw } from '../src/materials/table-law.js';
import { inSpatialOrder } from '../src/mesh/mesh.js';
import { loadKernels } from '../src/native/addons.js';
import { secondsOf } from './kernels.js';
import { config, markdownTable, number } from './measure.js';

function tabulated({ chi, saturation }: Law): Law {
  const h = [0, ...Array.from({ length: 40 }, (_, k) => 10 * 1.35 ** k)];
  return tableLaw(
    h,
    h.map((x) => (MU_0 + chi / (1 + (chi * x) / saturation)) * x),
  );
}

export async function laws(): Promise<string> {
  const addon = await loadKernels();
  const names = (['avx512', 'avx2', 'baseline'] as const).filter((name) => addon[name]).slice(0, 2);
  const rows = new Map<string, string[]>();
  for (const name of names) {
    const backend = await loadBackend(name);
    for (const dim of [2, 3] as const) {
      const [{ cell }] = compositesOf(
        (await loadCase({ file: config(`paper-${dim}d-nonlinear.toml`), notify: console.error })).model,
      );
      const { space, pattern, size } = operatorsOfCell(backend, cell);
      const [{ elements, material }] = cell.regions;
      const block = makeBlock(space, pattern, inSpatialOrder(cell.mesh, elements), 1);
      const table = tabulated(material.law);
      for (const [label, kernels] of Object.entries({ cell: backend.lanes, 'resolved model': backend.scalar })) {
        // Fields from 1e2 to 1e6 A/m, which differ from lane to lane and from point to point.
        const x = kernels.allocate(size).map((_, k) => Math.sin(k * k) * 10 ** (-3 + 3 * Math.sin(k % 8) ** 2));
        const [flux, K] = [size, pattern.row.length].map((count) => kernels.allocate(count));
        const cubature = {
          dim,
          weights: new Float64Array(600).fill(1),
          shapes: matrix(600 * dim, 60, (i, j) => 1e5 * Math.sin(i * j)).data,
        };
        const amplitudes = x.subarray(0, 60 * kernels.width);
        const calls: Record<string, (law: Law) => void> = {
          [`${label}: residual`]: (law) => kernels.integrate(block, law, x, { flux }),
          [`${label}: tangent`]: (law) => kernels.integrate(block, law, x, { K }),
          ...(label === 'cell'
            ? {
                'reduced cell: residual': (law) =>
                  kernels.integrateCubature({ ...cubature, law }, amplitudes, { flux }),
              }
            : {}),
        };
        for (const [kernel, call] of Object.entries(calls)) {
          const best = (law: Law): number => Math.min(...[0, 1, 2].map(() => secondsOf(() => call(law), 0.1)));
          const ratio = best(table) / best(material.law);
          rows.set(`${dim}D ${kernel}`, [...(rows.get(`${dim}D ${kernel}`) ?? []), number(ratio)]);
        }
      }
    }
  }
  const table = markdownTable(
    ['Kernel', ...names],
    [...rows].map(([kernel, ratios]) => [kernel, ...ratios]),
  );
  return `Each figure is a kernel's time with a B–H table of 40 points, divided by its time with the Fröhlich–Kennelly law.\n\n${table}`;
}
