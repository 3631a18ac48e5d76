import { permeability, type Law } from '../materials/law.js';
import type { Block } from './block.js';

/** What an integration adds to: the vector ∫ b(h)·v, or the matrix ∫ (∂b/∂h) u·v. */
export type Target = { readonly flux: Float64Array } | { readonly K: Float64Array };

/** A material law at a point of an element: from h, writes b and ∂b/∂h as [dim][dim]. */
export type Response = (element: number, h: Float64Array, b: Float64Array, tangent: Float64Array) => void;

export function responseOf(law: Law, dim: number): Response {
  const coefficients = new Float64Array(2);
  return (_, h, b, tangent) => {
    permeability(law, Math.sqrt(h[0] * h[0] + h[1] * h[1] + h[2] * h[2]), coefficients);
    for (let a = 0; a < dim; a++) {
      b[a] = coefficients[0] * h[a];
      for (let c = 0; c < dim; c++)
        tangent[a * dim + c] = coefficients[1] * h[a] * h[c] + (a === c ? coefficients[0] : 0);
    }
  };
}

/** Writes the shape functions v = a + j × r of element e at point q to `values` [function][3]. */
export function evaluateShapes(
  { dim, points, unknowns, shapes, geometry }: Block,
  e: number,
  q: number,
  values: Float64Array,
): void {
  const r = e * (1 + points * dim) + 1 + q * dim;
  for (let i = unknowns.start[e], v = 0; i < unknowns.start[e + 1]; i++, v += 3) {
    const s = (3 * dim - 3) * i;
    if (dim === 2) {
      values[v] = shapes[s] - shapes[s + 2] * geometry[r + 1];
      values[v + 1] = shapes[s + 1] + shapes[s + 2] * geometry[r];
    } else {
      values[v] = shapes[s] + shapes[s + 4] * geometry[r + 2] - shapes[s + 5] * geometry[r + 1];
      values[v + 1] = shapes[s + 1] + shapes[s + 5] * geometry[r] - shapes[s + 3] * geometry[r + 2];
      values[v + 2] = shapes[s + 2] + shapes[s + 3] * geometry[r + 1] - shapes[s + 4] * geometry[r];
    }
  }
}

/** Integrates one lane of the field x over a block. This is the plain twin of `native/c/elements.h`. */
export function integrate(
  block: Block,
  response: Response,
  x: Float64Array,
  target?: Target,
  width = 1,
  lane = 0,
): void {
  const { dim, points, geometry, slots } = block;
  const { start, item } = block.unknowns;
  const flux = target && 'flux' in target ? target.flux : undefined;
  const K = target && 'K' in target ? target.K : undefined;
  const [h, b, Tv, tangent] = [3, 3, 3, 9].map((length) => new Float64Array(length));
  let v = new Float64Array(0);
  for (let e = 0, firstSlot = 0; e + 1 < start.length; e++) {
    const first = start[e];
    const count = start[e + 1] - first;
    const weight = geometry[e * (1 + points * dim)];
    if (v.length < 3 * count) v = new Float64Array(3 * count);
    for (let q = 0; q < points; q++) {
      evaluateShapes(block, e, q, v);
      h[0] = h[1] = h[2] = 0;
      for (let i = 0; i < count; i++)
        for (let a = 0; a < dim; a++) h[a] += x[item[first + i] * width + lane] * v[3 * i + a];
      response(e, h, b, tangent);
      for (let i = 0; flux && i < count; i++) {
        flux[item[first + i] * width + lane] += weight * (b[0] * v[3 * i] + b[1] * v[3 * i + 1] + b[2] * v[3 * i + 2]);
      }
      for (let i = 0, slot = firstSlot; K && i < count; i++) {
        for (let a = 0; a < dim; a++) {
          Tv[a] = 0;
          for (let c = 0; c < dim; c++) Tv[a] += weight * tangent[a * dim + c] * v[3 * i + c];
        }
        for (let j = 0; j <= i; j++)
          K[slots[slot++] * width + lane] += Tv[0] * v[3 * j] + Tv[1] * v[3 * j + 1] + Tv[2] * v[3 * j + 2];
      }
    }
    firstSlot += (count * (count + 1)) / 2;
  }
}

/** Adds ∫ ρ curl u · curl v to the values of a matrix. */
export function integrateCurls(
  { dim, points, unknowns, shapes, geometry, slots }: Block,
  rho: number,
  C: Float64Array,
): void {
  const { start, curlStart } = unknowns;
  const modes = 3 * dim - 3;
  for (let e = 0, slot = 0; e < curlStart.length; e++) {
    const weight = rho * points * geometry[e * (1 + points * dim)];
    for (let i = start[e]; i < start[e + 1]; slot += ++i - start[e]) {
      for (let j = curlStart[e]; j <= i; j++) {
        for (let m = dim; m < modes; m++)
          C[slots[slot + j - start[e]]] += weight * shapes[modes * i + m] * shapes[modes * j + m];
      }
    }
  }
}
