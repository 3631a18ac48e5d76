import type { Region } from '../../fem/operators.js';
import { cellsOf, type Composite, type Model } from '../../macro/model.js';
import type { Frame } from '../../macro/simulation.js';
import { FAR_PAST_A_TABLE } from '../../materials/law.js';
import { sizeAt } from '../../mesh/vector.js';
import { figure } from '../../output/figures.js';
import type { Scene } from '../fields/scene.js';
import type { Views } from '../fields/views.js';
import { sampleOf } from './sample.js';

/**
 * Part of a checkpoint. By tabulated material: the largest |h| in it, and whether much of it was far past the table. By
 * composite: the largest |H| at which a cell was `checked`.
 */
export type ReachState = Record<string, { checked: number; H: number; far: boolean }>;

/** The field is singular at a corner, so this share of a region must be far out. */
const SHARE = 0.02;

const isTabulated = ({ material }: Region): boolean => material?.table !== undefined;

/** Follows how far the field goes past the end of each B–H table, in the device and in the grains of its cells. */
export class Reach {
  private readonly samples = new Map<Region, number[]>();
  private readonly ends = new Map<string, number>();
  private readonly cells = new Map<Composite, number[]>();

  constructor(
    model: Model,
    public state: ReachState = {},
  ) {
    const all = cellsOf(model);
    for (const composite of new Set(all)) {
      if (composite.cell.regions.some(isTabulated))
        this.cells.set(
          composite,
          [...all.keys()].filter((cell) => all[cell] === composite),
        );
    }
    const regions = [
      ...('regions' in model.subject ? model.subject.regions : []),
      ...[...this.cells.keys()].flatMap(({ cell }) => cell.regions),
    ];
    for (const { material } of regions) if (material?.table) this.ends.set(material.table.name, material.table.end);
  }

  async add(frame: Frame, views: Views): Promise<void> {
    if (views.device) this.look(views.device, frame);
    const dim = frame.H.length / frame.joule.length;
    const strength = (cell: number): number => Math.hypot(...frame.H.subarray(cell * dim, (cell + 1) * dim));
    for (const [{ name }, cells] of this.cells) {
      const strongest = cells.reduce((best, cell) => (strength(cell) > strength(best) ? cell : best));
      const own = this.entry(name);
      if (!(strength(strongest) > 1.01 * own.checked)) continue;
      own.checked = strength(strongest);
      const view = await views.cell(strongest, frame);
      if (view) this.look(...view);
    }
  }

  warnings(): string[] {
    return [...this.ends].flatMap(([name, end]) => {
      const { H, far } = this.entry(name);
      return far
        ? `the field in "${name}" reached H = ${figure(H, 3)} A/m, but its B-H table ends at ${figure(end, 3)} A/m. B is a guess ` +
            'beyond that, and so are the inductance and the losses. Extend the table into saturation, or lower the drive.'
        : [];
    });
  }

  private entry(name: string): ReachState[string] {
    if (!Object.hasOwn(this.state, name)) this.state = { ...this.state, [name]: { checked: 0, H: 0, far: false } };
    return this.state[name];
  }

  private look(scene: Scene, frame: Frame): void {
    for (const region of scene.regions) {
      const table = region.material?.table;
      if (!table) continue;
      const sample = this.samples.get(region) ?? sampleOf(scene.mesh, region.elements);
      this.samples.set(region, sample);
      const { h } = scene.fields(frame, sample);
      const strengths = sample.map((_, k) => sizeAt(h, k));
      const own = this.entry(table.name);
      own.H = Math.max(own.H, ...strengths);
      own.far ||=
        strengths.filter((strength) => strength > FAR_PAST_A_TABLE * table.end).length > SHARE * sample.length;
    }
  }
}
