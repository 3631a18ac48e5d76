import type { Backend } from '../../fem/backend.js';
import { makeBlock } from '../../fem/block.js';
import { paddedCount, termOf, type Heat, type Medium } from '../../fem/medium.js';
import { pointCount, type MaterialRegion } from '../../fem/operators.js';
import { hasMemory } from '../../materials/law.js';
import { inSpatialOrder } from '../../mesh/mesh.js';
import { operatorsOfCell, remembers, type MeshedCell } from '../model.js';
import { candidatesOf, type MaterialStep } from './candidates.js';

interface Track {
  readonly region: MaterialRegion;
  readonly places: Int32Array;
  /** For each cell. */
  readonly media: Medium[];
  readonly heats: (Heat | undefined)[];
}

/** Takes the laws with memory through the steps of some full cells. That costs less than to send what they remember. */
export class Replay {
  private readonly tracks: Track[] = [];
  private readonly size: number = 0;

  constructor(
    backend: Backend,
    private readonly cell: MeshedCell,
    count: number,
  ) {
    if (!remembers(cell)) return;
    const { space, pattern, size } = operatorsOfCell(backend, cell);
    this.size = size;
    for (const region of cell.regions.filter(({ material }) => hasMemory(material.law))) {
      const block = makeBlock(space, pattern, inSpatialOrder(cell.mesh, region.elements), 1);
      const { term } = termOf(block, region.material.law);
      const media = Array.from({ length: count }, () => term(backend.scalar));
      this.tracks.push({ region, places: candidatesOf(block).places, media, heats: [] });
    }
  }

  accept(cell: number, x: Float64Array, dt: number): void {
    for (const { media, heats } of this.tracks) heats[cell] = media[cell].accept(x, dt);
  }

  lastStep(cell: number): Map<MaterialRegion, MaterialStep> {
    const { dim } = this.cell.mesh;
    return new Map(
      this.tracks.map(({ region, places, media, heats }) => {
        const [medium, stride] = [media[cell], paddedCount(pointCount(region, dim))];
        const [flux, older] = [0, 1].map((age) => {
          const past = new Float64Array(this.size);
          medium.addPastFlux(past, age, past);
          return past;
        });
        // See `stateSizeOf` for the rows.
        const at = (row: number, point: number): number => medium.state[row * stride + places[point]];
        const values = new Float64Array(places.length * dim);
        for (let p = 0; p < places.length; p++)
          for (let a = 0; a < dim; a++) values[p * dim + a] = at(a, p) - at(dim + 2 + a, p);
        const step = {
          values,
          flux: flux.map((now, k) => now - older[k]),
          heats: (['hysteresis', 'excess'] as const).map((name, n) => ({
            values: new Float64Array(places.length).map((_, p) => at(dim + n, p)),
            integral: heats[cell]?.[name][0] ?? 0,
          })),
        };
        return [region, step];
      }),
    );
  }
}
