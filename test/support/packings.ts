import { checked } from '../../src/case/regions.js';
import { readyCell } from '../../src/case/ready-cell.js';
import { cellSpace } from '../../src/fem/space/cell-space.js';
import { elementCount, measureOf } from '../../src/mesh/mesh.js';
import { drawGrains } from '../../src/mesh/ready/packing.js';
import { below, near, writeCase } from './solve.js';

export const packing = (more) => ({
  shape: 'packing',
  size: 100,
  unit: 'um',
  fill: 0.93,
  grains: 8,
  seed: 1,
  spread: 0,
  refine: 1,
  ...more,
});

export const powder = (mesh, iron, more = {}) =>
  writeCase({
    materials: { iron, powder: { law: 'cell', mesh, regions: { grain: 'iron', insulator: 'air' } } },
    ...more,
  });

/** The mesh, once it has passed the checks that any cell must, and its grains as the solver finds them. */
export function meshed(entry, skinDepth = Infinity) {
  const notices = [];
  const context = { file: 'case.toml', notify: (text) => notices.push(text) };
  const { mesh, regions, topology } = checked(readyCell(context, 'mesh', entry, 3, skinDepth));
  const conducts = new Uint8Array(elementCount(mesh));
  for (const e of regions.find(({ name }) => name === 'grain').members) conducts[e] = 1;
  const { grains, shift } = cellSpace(topology, conducts);
  const diameters = grains.map(
    ({ elements }) => ((measureOf(mesh, elements) * 2 * mesh.dim) / Math.PI) ** (1 / mesh.dim),
  );
  return { mesh, topology, conducts, grains, shift, diameters, notices };
}

/** The fill is exact, and the grains are apart and as large as the discs or balls of the same seed. */
export function hasItsGrains(t, entry) {
  const { mesh, grains, diameters } = meshed(entry);
  near(
    t,
    measureOf(
      mesh,
      grains.flatMap(({ elements }) => elements),
    ) / measureOf(mesh),
    entry.fill,
    1e-9,
  );
  t.deepEqual(
    grains.map(({ steps }) => steps.length),
    Array(entry.grains).fill(0),
  );
  const drawn = drawGrains({ ...entry, dim: entry.dimension }).diameters.sort((a, b) => a - b);
  for (const [k, diameter] of diameters.toSorted((a, b) => a - b).entries()) {
    near(t, diameter, drawn[k] * 1e-6, 0.01);
    below(t, Math.abs(diameter / (entry.size * 1e-6) - 1), entry.spread + 0.01 * (1 + entry.spread));
  }
}
