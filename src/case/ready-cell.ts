import { during } from '../activity.js';
import type { MshFile } from '../mesh/msh/file.js';
import { densePacking, MOST_FILL_IN_3D } from '../mesh/ready/dense-packing.js';
import { groupedMesh, type GroupedMesh } from '../mesh/msh/groups.js';
import { brickCell, roundCell, sheetCell, touchingFill } from '../mesh/ready/layered-cells.js';
import type { Dimension } from '../mesh/mesh.js';
import { parseMsh } from '../mesh/msh/parse.js';
import { packingScript, type PackingPlan } from '../mesh/ready/packing.js';
import { refuse, type Context } from './context.js';
import { readInput } from './files.js';
import { meshText } from './meshing.js';
import { METRES, type ReadyCell } from './schema/mesh.js';

const DIMENSIONS: Partial<Record<ReadyCell['shape'], Dimension>> = { disc: 2, square: 2, ball: 3, cube: 3 };

/** Discs or balls where they fit, and else polygons or polyhedra. */
function packedCell(context: Context, key: string, plan: PackingPlan, unit: string): MshFile {
  const source = `${context.file}: ${key}`;
  const { dim, grains, fill } = plan;
  if (dim === 3 && fill > MOST_FILL_IN_3D)
    refuse(context, `${key}.fill`, `a 3D packing reaches ${MOST_FILL_IN_3D}. Give less, or take a cube.`);
  const round = during('Packing the grains', () => packingScript(plan));
  if (round) {
    const file = parseMsh(readInput(meshText(round.script, source, context.notify)), source);
    return { ...file, points: file.points.map((x) => x * round.period) };
  }
  const dense = during('Packing the grains', () => densePacking(source, plan));
  if (!dense)
    refuse(context, `${key}.fill`, `${grains} grains do not fit at ${fill}. Give another seed, or less spread.`);
  const [rounds, shapes] =
    dim === 2 ? ['discs', 'polygons of the same areas'] : ['balls', 'polyhedra of the same volumes'];
  context.notify(
    `${key}: ${grains} random ${rounds} do not fit at a fill of ${fill}, so the grains are ${shapes}, ` +
      `with gaps of ${Number(dense.gap.toPrecision(3))} ${unit}.`,
  );
  return dense.file;
}

/** Meshes a cell that is given by its shape. `skinDepth` is in metres. */
export function readyCell(
  context: Context,
  key: string,
  entry: ReadyCell,
  deviceDim: Dimension,
  skinDepth: number,
): GroupedMesh {
  const source = `${context.file}: ${key}`;
  const unit = METRES[entry.unit];
  const { size, fill, refine } = entry;
  const dim =
    DIMENSIONS[entry.shape] ?? ('normal' in entry && entry.normal === 'z' ? 3 : (entry.dimension ?? deviceDim));
  if (dim !== (entry.dimension ?? dim))
    refuse(context, `${key}.dimension`, `this ${entry.shape} is ${dim}D. Remove the key.`);
  const plan = { dim, size, fill, refine, skinDepth: skinDepth / unit };
  if (entry.shape === 'lamination') return groupedMesh(sheetCell(source, plan, 'xyz'.indexOf(entry.normal)), unit);
  if (entry.shape === 'square' || entry.shape === 'cube') return groupedMesh(brickCell(source, plan), unit);
  if (entry.shape !== 'packing') {
    const file = roundCell(source, plan);
    if (file) return groupedMesh(file, unit);
    refuse(
      context,
      `${key}.fill`,
      `a ${entry.shape} touches its neighbours near a fill of ${touchingFill(dim).toFixed(3)}. Give less, or take a ${dim === 2 ? 'square' : 'cube'}.`,
    );
  }

  return groupedMesh(packedCell(context, key, { ...entry, ...plan }, entry.unit), unit);
}
