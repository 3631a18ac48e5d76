import type { Block } from '../../fem/block.js';
import { evaluateShapes } from '../../fem/integrate.js';
import { makeLists } from '../../linalg/sparse.js';

const CANDIDATES = 4000;

/** Evenly spread quadrature points of a block, among which a cubature chooses. */
export interface Candidates {
  readonly places: Int32Array;
  /** Writes a field's values there into h, as [point][dim]. */
  readonly valuesOf: (x: Float64Array, h: Float64Array) => Float64Array;
}

/** One step of a region's material. */
export interface MaterialStep {
  /** The change of J = b − μ0 h at the candidates, [point][dim], and its exact integrals against the mesh's functions. */
  readonly values: Float64Array;
  readonly flux: Float64Array;
  /** The hysteresis and the excess power: at the candidates, and integrated. */
  readonly heats?: readonly { readonly values: Float64Array; readonly integral: number }[];
}

export function candidatesOf(block: Block): Candidates {
  const { dim, points, unknowns } = block;
  const all = unknowns.curlStart.length * points;
  const count = Math.min(all, CANDIDATES);
  // The unknowns at each point, and beside them their shape functions as [unknown][3].
  const places = Int32Array.from({ length: count }, (_, k) => Math.floor((k * all) / count));
  const { start, item } = makeLists(count, (add) => {
    places.forEach((point, k) => {
      const e = Math.floor(point / points);
      for (let i = unknowns.start[e]; i < unknowns.start[e + 1]; i++) add(k, unknowns.item[i]);
    });
  });
  const shapes = new Float64Array(3 * item.length);
  places.forEach((point, k) =>
    evaluateShapes(block, Math.floor(point / points), point % points, shapes.subarray(3 * start[k])),
  );
  const valuesOf = (x: Float64Array, h: Float64Array): Float64Array => {
    for (let p = 0; p < count; p++) {
      let hx = 0,
        hy = 0,
        hz = 0;
      for (let i = start[p]; i < start[p + 1]; i++) {
        const value = x[item[i]];
        hx += shapes[3 * i] * value;
        hy += shapes[3 * i + 1] * value;
        hz += shapes[3 * i + 2] * value;
      }
      h[p * dim] = hx;
      h[p * dim + 1] = hy;
      if (dim === 3) h[p * dim + 2] = hz;
    }
    return h;
  };
  return { places, valuesOf };
}
