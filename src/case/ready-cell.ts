import { groupedMesh, type GroupedMesh } from '../mesh/msh/groups.js';
import { brickCell, roundCell, sheetCell, touchingFill } from '../mesh/ready/layered-cells.js';
import type { Dimension } from '../mesh/mesh.js';
import { parseMsh } from '../mesh/msh/parse.js';
import { packingScript } from '../mesh/ready/packing.js';
import { refuse, type Context } from './context.js';
import { readInput } from './files.js';
import { meshText } from './meshing.js';
import { METRES, type ReadyCell } from './schema/mesh.js';

const DIMENSIONS: Partial<Record<ReadyCell['shape'], Dimension>> = { disc: 2, square: 2, ball: 3, cube: 3 };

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

  const packing = packingScript({ ...plan, grains: entry.grains, seed: entry.seed, spread: entry.spread });
  if (!packing) {
    refuse(
      context,
      `${key}.fill`,
      `${entry.grains} grains do not fit at ${fill}. Random ${dim === 2 ? 'discs reach about 0.75' : 'balls reach about 0.52'}. Give less, or more grains or spread.`,
    );
  }
  const file = parseMsh(readInput(meshText(packing.script, source, context.notify)), source);
  return groupedMesh({ ...file, points: file.points.map((x) => x * packing.period) }, unit);
}
