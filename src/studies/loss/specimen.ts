import type { Context } from '../../case/context.js';
import { Materials } from '../../case/materials.js';
import type { MaterialFile } from '../../case/schema/case.js';
import type { MeshedCell } from '../../cell/model.js';
import type { FittedRange, Material } from '../../materials/law.js';
import { measureOf, rangeOf, type Mesh } from '../../mesh/mesh.js';

/** A cell as a laboratory would measure it. */
export interface CellSpecimen {
  readonly cell: MeshedCell;
  /** That of the flux. */
  readonly axis: number;
  /** The share of the cell that B and the loss refer to: the steel of a sheet, and otherwise all. */
  readonly share: number;
  /** Its mesh has the coordinate planes as mirrors, with one grain at the centre. */
  readonly mirrored: boolean;
  /** Of a sheet, in metres. */
  readonly thickness?: number;
}

export type Specimen = { readonly density?: number; readonly range?: FittedRange } & (
  Pick<Material, 'law' | 'conductivity' | 'table'> | CellSpecimen
);

export const isSolid = ({ conductivity, law }: Material): boolean => conductivity > 0 || law.chi > 0;

/** Of some elements along each axis, in the mesh's unit. */
const extentsOf = (mesh: Mesh, elements: readonly number[]): number[] =>
  Array.from({ length: mesh.dim }, (_, a) => {
    const [low, high] = rangeOf(
      mesh,
      [0, 1, 2].map((c) => Number(c === a)),
      elements,
    );
    return high - low;
  });

/** A cell is a sheet if its steel, or its insulation, is one slab across an axis. */
function sheetOf({ mesh, regions }: MeshedCell): Pick<CellSpecimen, 'axis' | 'share' | 'thickness'> | undefined {
  const [steel, rest] = [true, false].map((solid) =>
    regions.flatMap(({ elements, material }) => (isSolid(material) === solid ? elements : [])),
  );
  const box = extentsOf(mesh, [...steel, ...rest]);
  const shareOf = (elements: readonly number[]): number => measureOf(mesh, elements) / measureOf(mesh);
  for (const slab of steel.length > 0 && rest.length > 0 ? [steel, rest] : []) {
    const normal = extentsOf(mesh, slab).findIndex((extent, a) => Math.abs(extent / box[a] / shareOf(slab) - 1) < 1e-6);
    const share = shareOf(steel);
    if (normal >= 0) return { axis: normal === 0 ? 1 : 0, share, thickness: share * box[normal] * mesh.unit };
  }
  return undefined;
}

/** A ready cell is meshed for `frequency`. `key` is the place that names the material. */
export function specimenOf(
  context: Context,
  entries: MaterialFile['materials'],
  [key, name]: readonly [string, string],
  frequency: number,
): Specimen {
  const entry = Object.hasOwn(entries, name) ? entries[name] : undefined;
  const mesh = entry?.law === 'cell' ? entry.mesh : undefined;
  // Along a sheet, its 2D cell has the same layers as its 3D one, and far fewer points.
  const flat =
    entry?.law === 'cell' && mesh?.shape === 'lamination'
      ? { [name]: { ...entry, mesh: { ...mesh, normal: 'y', dimension: 2 } as const } }
      : {};
  const found = new Materials(context, { ...entries, ...flat }).get(key, name, undefined, frequency);
  if ('law' in found) return found;
  const { cell, density, range } = found;
  const layout = sheetOf(cell) ?? { axis: 0, share: 1 };
  const mirrored = ['cube', 'square', 'ball', 'disc'].includes(mesh?.shape ?? '');
  return { cell, ...layout, mirrored, density: density && density / layout.share, range };
}
