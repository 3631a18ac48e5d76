import { spaceOfCell } from '../../cell/model.js';
import { fieldsOf, regionNumbers, type Fields } from '../../fem/fields.js';
import type { Region } from '../../fem/operators.js';
import type { Space } from '../../fem/space/space.js';
import type { Mesh } from '../../mesh/mesh.js';
import type { Stencil } from '../../mesh/stencil.js';
import type { Composite, DeviceModel } from '../../macro/model.js';
import type { Frame } from '../../macro/simulation.js';

/** A device or a cell, on which fields are rebuilt from the unknowns. */
export class Scene {
  readonly mesh: Mesh;
  /** Element → the number of its region, and in a composite that of its cell. */
  readonly region: Int32Array;
  private readonly cell: Int32Array;
  private readonly cellCount: number;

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
  fields(
    { x, B, joule }: Pick<Frame, 'x' | 'B' | 'joule'>,
    elements: ArrayLike<number> = this.region.map((_, e) => e),
  ): Fields {
    const fields = fieldsOf(this.space, (e) => this.regions[this.region[e]], x, elements);
    const dim = B.length / this.cellCount;
    for (let k = 0; k < elements.length; k++) {
      const cell = this.cell[elements[k]];
      if (cell < 0) continue;
      fields.b.set(B.subarray(cell * dim, (cell + 1) * dim), 3 * k);
      fields.loss[k] = joule[cell];
    }
    return fields;
  }

  fluxDensity(frame: Frame, { elements, weights }: Stencil): number[] {
    const { b } = this.fields(frame, elements);
    return [0, 1, 2].map((a) => weights.reduce((sum, weight, k) => sum + weight * b[3 * k + a], 0));
  }
}
