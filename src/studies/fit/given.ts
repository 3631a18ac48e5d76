// What a fit's file says of the material, and so what is left to find.
import { z } from 'zod';
import { refuse, type Context } from '../../case/context.js';
import type { Table } from '../../case/files.js';
import { readWithMaterials } from '../../case/include.js';
import { Materials } from '../../case/materials.js';
import { isTable, type Overrides } from '../../case/overrides.js';
import { materialFile, type MaterialFile } from '../../case/schema/case.js';
import { fitTable } from '../../case/schema/fit.js';
import { suggestion } from '../../case/suggest.js';
import { table, validate } from '../../case/validation.js';
import type { Part } from '../../materials/hysteresis.js';
import type { Law } from '../../materials/law.js';
import { MOST_FILL_IN_3D } from '../../mesh/ready/dense-packing.js';
import { touchingFill } from '../../mesh/ready/layered-cells.js';

const fitFile = table({
  version: z.literal(1),
  include: materialFile.shape.include,
  fit: fitTable,
  materials: z.record(z.string(), z.record(z.string(), z.unknown())).default({}),
  solver: materialFile.shape.solver,
});

/** The greatest fill of each shape whose fill may be left to the fit. */
const MOST_FILL: Readonly<Record<string, number | undefined>> = {
  cube: 0.9995,
  square: 0.9995,
  packing: MOST_FILL_IN_3D,
  ball: 0.98 * touchingFill(3),
  disc: 0.99 * touchingFill(2),
};

/** The curve without hysteresis: held, one of Fröhlich and Kennelly with perhaps a key left out, or of any shape. */
export type GivenCurve =
  | { readonly kind: 'held'; readonly law: Law }
  | { readonly kind: 'hyperbola'; readonly permeability?: number; readonly saturation?: number }
  | { readonly kind: 'free' };

export interface Given extends Pick<z.output<typeof fitFile>, 'fit' | 'solver'> {
  readonly context: Context;
  /** As the file has them. */
  readonly materials: Readonly<Record<string, Table | undefined>>;
  /** What was measured, and the material whose law is sought. They are one if it is no composite. */
  readonly name: string;
  readonly grain: string;
  readonly curve: GivenCurve;
  readonly parts?: readonly Part[];
  /** Undefined if it is to be found. */
  readonly conductivity?: number;
  /** Undefined unless the fill is to be found. */
  readonly mostFill?: number;
}

/** A ready cell has its region `grain`. In a user's mesh, it is the one that may be magnetic. */
function grainOf(context: Context, materials: Given['materials'], name: string, { mesh, regions }: Table): string {
  if (!isTable(regions)) refuse(context, `materials.${name}.regions`, 'give the material of each region of the cell.');
  if (isTable(mesh) && !('file' in mesh) && typeof regions.grain === 'string' && regions.grain !== 'air')
    return regions.grain;
  const names = [...new Set(Object.values(regions).map(String))].filter((each) => {
    const own = materials[each];
    return own
      ? Number(own.conductivity) > 0 || Number(own.relative_permeability) > 1 || (own.law ?? 'linear') !== 'linear'
      : each !== 'air';
  });
  const open = names.length > 1 ? names.filter((each) => !materials[each]?.hysteresis) : names;
  if (open.length === 1) return open[0];
  return refuse(
    context,
    `materials.${name}.regions`,
    open.length > 1
      ? `a fit finds the law of one material. Give all but one of ${open.join(', ')} their hysteresis.`
      : 'no material of the cell is left to fit. Give the grains their conductivity, and no hysteresis.',
  );
}

/** The file's materials, with more keys in the grain and with the fill where that is to be found. */
export function completed(
  { materials, name, grain, mostFill }: Pick<Given, 'materials' | 'name' | 'grain' | 'mostFill'>,
  keys: Table,
  fill: number,
): Record<string, Table> {
  const all = { ...materials, [grain]: { ...materials[grain], ...keys } } as Record<string, Table>;
  return mostFill ? { ...all, [name]: { ...all[name], mesh: { ...(all[name].mesh as Table), fill } } } : all;
}

export const entriesOf = ({ file }: Context, materials: Record<string, Table>): MaterialFile['materials'] =>
  validate(materialFile, { version: 1, materials }, file).materials;

export function readGiven(context: Context, set: Overrides = {}): Given {
  const { fit, solver, materials: all } = validate(fitFile, readWithMaterials(context, set), context.file);
  const materials: Given['materials'] = Object.assign(Object.create(null) as object, all);
  const name = fit.material;
  const known = Object.keys(materials);
  if (!materials[name] && known.length > 0)
    refuse(
      context,
      'fit.material',
      `there is no [materials.${name}]. Add it, even if empty, or use one of: ${known.join(', ')}.${suggestion(name, known)}`,
    );
  const measured = materials[name] ?? {};
  const isComposite = measured.law === 'cell';
  const grain = isComposite ? grainOf(context, materials, name, measured) : name;
  const { mesh } = measured;
  const mostFill = isTable(mesh) && !('fill' in mesh) ? MOST_FILL[String(mesh.shape)] : undefined;

  const own = materials[grain] ?? {};
  if (isComposite && own.law === 'cell')
    refuse(context, `materials.${name}.regions`, `"${grain}" is itself a cell. A grain takes an ordinary material.`);
  const isFree = !['law', 'relative_permeability', 'saturation', 'file'].some((key) => key in own);
  const law = own.law ?? ('file' in own ? 'table' : 'frohlich-kennelly');
  // Any values for what is left out let the schema check the rest.
  const rest = {
    ...(law === 'table' ? {} : { relative_permeability: 1000 }),
    ...(law === 'frohlich-kennelly' ? { saturation: 1 } : {}),
  };
  const entries = entriesOf(context, completed({ materials, name, grain, mostFill }, { law, ...rest, ...own }, 0.5));
  const entry = entries[grain];
  const found = new Materials(context, entries).get('fit.material', grain, undefined, 1);
  if (entry.law === 'cell' || !('law' in found)) throw new Error(`${grain} is a composite`);
  if (!(found.law.chi > 0))
    refuse(context, `materials.${grain}`, 'it is not magnetic. Leave out relative_permeability, and the fit finds it.');

  const permeability = own.relative_permeability as number | undefined;
  const saturation = law === 'linear' ? Infinity : (own.saturation as number | undefined);
  const curve: GivenCurve =
    law === 'table'
      ? { kind: 'held', law: { ...found.law, parts: undefined } }
      : isFree
        ? { kind: 'free' }
        : { kind: 'hyperbola', permeability, saturation };
  const conductivity = isComposite && !('conductivity' in own) ? undefined : entry.conductivity;
  return { context, fit, solver, materials, name, grain, curve, parts: entry.hysteresis, conductivity, mostFill };
}
