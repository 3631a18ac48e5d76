import { spaceOfCell } from '../../cell/model.js';
import { fieldsOf, regionNumbers, type Fields } from '../../fem/fields.js';
import { paddedCount, type Readout } from '../../fem/medium.js';
import { pointCount, type Region } from '../../fem/operators.js';
import type { Space } from '../../fem/space/space.js';
import { MU_0 } from '../../materials/law.js';
import { inSpatialOrder, type Mesh } from '../../mesh/mesh.js';
import type { Stencil } from '../../mesh/stencil.js';
import type { Composite, DeviceModel } from '../../macro/model.js';
import type { Frame } from '../../macro/simulation.js';

/** What fields are rebuilt from. */
export type Sources = Pick<Frame, 'x' | 'B' | 'joule' | 'heat' | 'readouts'>;

/** A device or a cell, on which fields are rebuilt from the unknowns. */
export class Scene {
  readonly mesh: Mesh;
  /** Element → the number of its region, and in a composite that of its cell. */
  readonly region: Int32Array;
  private readonly cell: Int32Array;
  private readonly cellCount: number;
  /** Element → its place among the points of its region. Filled as regions need it. */
  private readonly places = new Map<Region, Map<number, number>>();

  constructor(
    readonly space: Space,
    readonly regions: readonly Region[],
  ) {
    this.mesh = space.domain.topology.mesh;
    this.region = regionNumbers(space, regions);
    this.cell = new Int32Array(this.region.length).fill(-1);
    let count = 0;
    for (const { elements, material } of regions) if (!material) for (const e of elements) this.cell[e] = count++;
    this.cellCount = count;
  }

  static of(subject: DeviceModel | Composite): Scene {
    return 'cell' in subject
      ? new Scene(spaceOfCell(subject.cell), subject.cell.regions)
      : new Scene(subject.space, subject.regions);
  }

  /** In a composite, b and the loss are the averages over the element's cell. */
  fields({ x, B, joule, heat, readouts }: Sources, elements: ArrayLike<number> = this.region.map((_, e) => e)): Fields {
    const fields = fieldsOf(this.space, (e) => this.regions[this.region[e]], x, elements);
    const dim = B.length / this.cellCount;
    for (let k = 0; k < elements.length; k++) {
      const cell = this.cell[elements[k]];
      const readout = readouts?.[this.region[elements[k]]];
      if (readout?.length) this.read(readout, elements[k], fields, k);
      else if (cell >= 0) {
        fields.b.set(B.subarray(cell * dim, (cell + 1) * dim), 3 * k);
        fields.loss[k] = joule[cell];
        if (heat) [fields.hysteresis[k], fields.excess[k]] = [heat.hysteresis[cell], heat.excess[cell]];
      }
      fields.loss[k] += fields.hysteresis[k] + fields.excess[k];
    }
    return fields;
  }

  fluxDensity(frame: Frame, { elements, weights }: Stencil): number[] {
    const { b } = this.fields(frame, elements);
    return [0, 1, 2].map((a) => weights.reduce((sum, weight, k) => sum + weight * b[3 * k + a], 0));
  }

  /** Writes b and the heat of an element whose law has memory. */
  private read(readout: Readout, element: number, { h, b, hysteresis, excess }: Fields, k: number): void {
    const { dim } = this.mesh;
    const region = this.regions[this.region[element]];
    const places = this.places.get(region) ?? new Map(inSpatialOrder(this.mesh, region.elements).map((e, n) => [e, n]));
    this.places.set(region, places);
    const all = pointCount(region, dim);
    const points = all / region.elements.length;
    const mean = (row: number): number => {
      const first = row * paddedCount(all) + points * (places.get(element) ?? 0);
      return readout.subarray(first, first + points).reduce((sum, value) => sum + value) / points;
    };
    for (let a = 0; a < dim; a++) b[3 * k + a] = MU_0 * h[3 * k + a] + mean(a);
    [hysteresis[k], excess[k]] = [mean(dim), mean(dim + 1)];
  }
}
