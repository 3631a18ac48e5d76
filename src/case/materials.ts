import { spaceOfCell, type MeshedCell } from '../cell/model.js';
import type { Composite } from '../macro/model.js';
import { makeLaw, skinDepth, type Material } from '../materials/law.js';
import { tableLaw } from '../materials/table-law.js';
import type { Dimension } from '../mesh/mesh.js';
import { pathFrom, refuse, type Context } from './context.js';
import { readyCell } from './ready-cell.js';
import { checked, loadMesh, partitionMesh } from './regions.js';
import type { Case } from './schema/case.js';
import { suggestion } from './suggest.js';
import { readCurve } from './tables/curve-table.js';

type Entry = Case['materials'][string];
type CellEntry = Extract<Entry, { law: 'cell' }>;

const AIR: Entry = { law: 'linear', conductivity: 0, relative_permeability: 1 };

/** The materials of a case, by name. A cell is loaded once, however many regions use it. */
export class Materials {
  private readonly cells = new Map<string, Composite>();
  /** The materials whose laws were read from files. */
  readonly tables = new Map<string, Material>();

  constructor(
    private readonly context: Context,
    private readonly entries: Case['materials'],
  ) {}

  /** `key` is the place that names it. A cell goes into a device of `deviceDim`, if any, and a ready one is meshed for `frequency`. */
  get(key: string, name: string, deviceDim: Dimension | undefined, frequency: number): Material | Composite {
    const entry = this.entry(key, name);
    if (entry.law !== 'cell') return this.ordinary(name, entry);
    const composite = this.cells.get(name) ?? {
      name,
      cell: this.loadCell(`materials.${name}`, entry, deviceDim, frequency),
      regionNames: Object.keys(entry.regions),
      modelFile: entry.reduced_model && pathFrom(this.context, entry.reduced_model),
    };
    this.cells.set(name, composite);
    const { dim } = composite.cell.mesh;
    const meant = !('file' in entry.mesh) || entry.mesh.dimension === 3;
    if (deviceDim && dim !== deviceDim && !(dim === 3 && meant)) {
      const remedy = dim === 3 ? ' If that is meant, set dimension = 3 beside its file.' : '';
      refuse(this.context, key, `the cell of "${name}" is ${dim}D, but the device is ${deviceDim}D.${remedy}`);
    }
    return composite;
  }

  private ordinary(name: string, entry: Exclude<Entry, CellEntry>): Material {
    const { conductivity } = entry;
    if (entry.law !== 'table')
      return {
        conductivity,
        law: makeLaw(entry.relative_permeability, entry.law === 'linear' ? Infinity : entry.saturation),
      };
    const known = this.tables.get(name);
    if (known) return known;
    const file = pathFrom(this.context, entry.file);
    const { h, b, reading } = readCurve(file, entry, `${this.context.file}: materials.${name}.file`);
    this.context.notify(`Read ${file}: ${reading}.`);
    const material = { conductivity, law: tableLaw(h, b), table: { name, end: h[h.length - 1] } };
    this.tables.set(name, material);
    return material;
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
