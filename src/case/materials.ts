import { spaceOfCell, type MeshedCell } from '../cell/model.js';
import type { Composite } from '../macro/model.js';
import { withHysteresis } from '../materials/hysteresis.js';
import { makeLaw, MU_0, skinDepth, type Material } from '../materials/law.js';
import { tableLaw } from '../materials/table-law.js';
import { elementCount, measureOf, type Dimension } from '../mesh/mesh.js';
import { uniformCell } from '../mesh/ready/uniform-cell.js';
import { pathFrom, refuse, type Context } from './context.js';
import { readyCell } from './ready-cell.js';
import { checked, loadMesh, partitionMesh } from './regions.js';
import type { Case } from './schema/case.js';
import { suggestion } from './suggest.js';
import { readCurve } from './tables/curve-table.js';

type Entry = Case['materials'][string];
type CellEntry = Extract<Entry, { law: 'cell' }>;

const AIR: Entry = { law: 'linear', conductivity: 0, relative_permeability: 1 };

/** Undefined unless it is known of all that conducts or is magnetic. The rest weighs nothing, unless it is told to. */
function densityOf({ mesh, regions }: MeshedCell): number | undefined {
  if (regions.some(({ material }) => !material.density && (material.conductivity > 0 || material.law.chi !== 0)))
    return undefined;
  const mass = regions.reduce(
    (sum, { elements, material }) => sum + (material.density ?? 0) * measureOf(mesh, elements),
    0,
  );
  return mass / measureOf(mesh) || undefined;
}

/** The materials of a case, by name. A cell is loaded once, however many regions use it. */
export class Materials {
  private readonly cells = new Map<string, Composite>();
  readonly ordinaries = new Map<string, Material>();

  constructor(
    private readonly context: Context,
    private readonly entries: Case['materials'],
  ) {}

  /** `key` is the place that names it. A cell goes into a device of `deviceDim`, if any, and a ready one is meshed for `frequency`. */
  get(key: string, name: string, deviceDim: Dimension | undefined, frequency: number): Material | Composite {
    const entry = this.entry(key, name);
    if (entry.law !== 'cell') return this.ordinary(name, entry);
    const composite = this.cells.get(name) ?? this.composite(name, entry, deviceDim, frequency);
    this.cells.set(name, composite);
    const { dim } = composite.cell.mesh;
    const meant = !('file' in entry.mesh) || entry.mesh.dimension === 3;
    if (deviceDim && dim !== deviceDim && !(dim === 3 && meant)) {
      const remedy = dim === 3 ? ' If that is meant, set dimension = 3 beside its file.' : '';
      refuse(this.context, key, `the cell of "${name}" is ${dim}D, but the device is ${deviceDim}D.${remedy}`);
    }
    return composite;
  }

  /** The same as one cell under a given field. An ordinary material fills a small one, and has no eddy currents. */
  sample(key: string, name: string, frequency: number): Composite {
    const found = this.get(key, name, undefined, frequency);
    if ('cell' in found) return found;
    if (found.conductivity > 0)
      this.context.notify(
        `"${name}" is no composite, so it has no size and no eddy currents. For those, make it the grain of a cell.`,
      );
    const mesh = uniformCell();
    const elements = Array.from({ length: elementCount(mesh) }, (_, e) => e);
    const cell = { mesh, regions: [{ elements, material: { ...found, conductivity: 0, range: undefined } }] };
    return { name, cell, regionNames: [name], density: found.density, range: found.range };
  }

  private composite(name: string, entry: CellEntry, deviceDim: Dimension | undefined, frequency: number): Composite {
    const cell = this.loadCell(`materials.${name}`, entry, deviceDim, frequency);
    return {
      name,
      cell,
      regionNames: Object.keys(entry.regions),
      modelFile: entry.reduced_model && pathFrom(this.context, entry.reduced_model),
      density: entry.density ?? densityOf(cell),
      range: entry.range,
    };
  }

  private ordinary(name: string, entry: Exclude<Entry, CellEntry>): Material {
    const known = this.ordinaries.get(name);
    if (known) return known;
    const { conductivity, hysteresis, density, range } = entry;
    const { law, table } = this.curveOf(name, entry);
    if (hysteresis && !(law.chi > 1e-6 * MU_0))
      refuse(
        this.context,
        `materials.${name}.hysteresis`,
        'the material is not magnetic. Give it a relative_permeability above 1.',
      );
    const material = {
      conductivity,
      law: hysteresis ? withHysteresis(law, hysteresis) : law,
      table,
      name,
      density,
      range,
    };
    this.ordinaries.set(name, material);
    return material;
  }

  private curveOf(name: string, entry: Exclude<Entry, CellEntry>): Pick<Material, 'law' | 'table'> {
    if (entry.law !== 'table')
      return { law: makeLaw(entry.relative_permeability, entry.law === 'linear' ? Infinity : entry.saturation) };
    const file = pathFrom(this.context, entry.file);
    const { h, b, reading, warnings } = readCurve(file, entry, `${this.context.file}: materials.${name}.file`);
    this.context.notify(`Read ${file}: ${reading}.`);
    for (const warning of warnings) this.context.notify(`Warning: ${warning}`);
    return { law: tableLaw(h, b), table: { name, end: h[h.length - 1] } };
  }

  private entry(key: string, name: string): Entry {
    if (Object.hasOwn(this.entries, name)) return this.entries[name];
    if (name === 'air') return AIR;
    const known = [...new Set(['air', ...Object.keys(this.entries)])];
    return refuse(
      this.context,
      key,
      `there is no material "${name}". Add [materials.${name}], or use one of: ${known.join(', ')}.${suggestion(name, known)}`,
    );
  }

  private loadCell(key: string, entry: CellEntry, deviceDim: Dimension | undefined, frequency: number): MeshedCell {
    const { context } = this;
    const materials = Object.entries(entry.regions).map(([region, name]) => {
      const place = `${key}.regions.${region}`;
      const own = this.entry(place, name);
      if (own.law === 'cell')
        refuse(context, place, `"${name}" is itself a cell. The regions of a cell take ordinary materials.`);
      return this.ordinary(name, own);
    });
    const depth = Math.min(...materials.map((material) => skinDepth(material, frequency)));
    const loaded =
      'file' in entry.mesh
        ? loadMesh(context, `${key}.mesh`, entry.mesh)
        : checked(readyCell(context, `${key}.mesh`, entry.mesh, deviceDim ?? 3, depth));
    if (loaded.mesh.dim !== (entry.mesh.dimension ?? loaded.mesh.dim))
      refuse(context, `${key}.mesh.dimension`, `the mesh is ${loaded.mesh.dim}D. Remove the key.`);
    const parts = partitionMesh(context, `${key}.regions`, loaded, Object.keys(entry.regions));
    const regions = materials.map((material, k) => ({ elements: parts[k], material }));
    const cell = { mesh: loaded.mesh, regions };
    // Refuses sides that do not match and conductors that connect all ways, before any rank starts on the cell.
    spaceOfCell(cell, loaded.topology);
    return cell;
  }
}
