import { spaceOfCell, type MeshedCell } from '../cell/model.js';
import type { Composite } from '../macro/model.js';
import { makeLaw, type Material } from '../materials/law.js';
import { loadMesh, partitionMesh, pathFrom, refuse, type Context } from './regions.js';
import type { Case } from './schema.js';

type Entry = Case['materials'][string];

const AIR: Entry = { law: 'linear', conductivity: 0, relative_permeability: 1 };

/** The materials of a case, by name. A cell is loaded once, however many regions use it. */
export class Materials {
  private readonly cells = new Map<string, Composite>();

  constructor(
    private readonly context: Context,
    private readonly entries: Case['materials'],
  ) {}

  /** `key` is the place that names it. */
  get(key: string, name: string): Material | Composite {
    const entry = this.entry(key, name);
    if (entry.law === 'linear') return { conductivity: entry.conductivity, law: makeLaw(entry.relative_permeability) };
    if (entry.law === 'frohlich-kennelly') {
      return { conductivity: entry.conductivity, law: makeLaw(entry.relative_permeability, entry.saturation) };
    }
    const cell = this.cells.get(name) ?? {
      name,
      cell: this.loadCell(`materials.${name}`, entry),
      modelFile: entry.reduced_model && pathFrom(this.context, entry.reduced_model),
    };
    this.cells.set(name, cell);
    return cell;
  }

  private entry(key: string, name: string): Entry {
    if (Object.hasOwn(this.entries, name)) return this.entries[name];
    if (name === 'air') return AIR;
    const known = [...new Set(['air', ...Object.keys(this.entries)])].join(', ');
    return refuse(
      this.context,
      key,
      `there is no material "${name}". Add [materials.${name}], or use one of: ${known}.`,
    );
  }

  private loadCell(key: string, entry: Extract<Entry, { law: 'cell' }>): MeshedCell {
    const loaded = loadMesh(this.context, `${key}.mesh`, entry.mesh);
    const parts = partitionMesh(this.context, `${key}.regions`, loaded, Object.keys(entry.regions));
    const regions = Object.entries(entry.regions).map(([region, name], k) => {
      const place = `${key}.regions.${region}`;
      if (this.entry(place, name).law === 'cell') {
        refuse(this.context, place, `"${name}" is itself a cell. The regions of a cell take ordinary materials.`);
      }
      return { elements: parts[k], material: this.get(place, name) as Material };
    });
    const cell = { mesh: loaded.mesh, regions };
    // Refuses sides that do not match and grains that connect, before any rank starts on the cell.
    spaceOfCell(cell, loaded.topology);
    return cell;
  }
}
