// Values at the points of a law with memory, as [row][point][lane]. These are the plain twins of the C kernels.
import type { Block } from './block.js';
import type { Cubature } from './cubature.js';
import { integrate, type Target } from './integrate.js';

/** The row of entry (a, c) of a symmetric tensor. */
const rowOf = (a: number, c: number): number => (Math.max(a, c) * (Math.max(a, c) + 1)) / 2 + Math.min(a, c);

/** Writes h of one lane of the field x. */
export function sample(sites: Block | Cubature, x: Float64Array, h: Float64Array, width: number, lane: number): void {
  const { dim } = sites;
  const stride = h.length / dim;
  if (!('weights' in sites)) {
    let place = lane;
    const keep = (_: number, field: Float64Array): void => {
      for (let a = 0; a < dim; a++) h[a * stride + place] = field[a];
      place += width;
    };
    integrate(sites, keep, x, undefined, width, lane);
    return;
  }
  const size = x.length / width;
  for (let row = 0; row < sites.weights.length * dim; row++) {
    let sum = 0;
    for (let i = 0; i < size; i++) sum += sites.shapes[row * size + i] * x[i * width + lane];
    h[(row % dim) * stride + Math.floor(row / dim) * width + lane] = sum;
  }
}

/** Adds ∫ J·v to a vector, or ∫ T u·v to a matrix, in one lane. */
export function spread(
  sites: Block | Cubature,
  values: Float64Array,
  target: Target,
  width: number,
  lane: number,
): void {
  const { dim } = sites;
  const stride = values.length / ('flux' in target ? dim : rowOf(dim, 0));
  if (!('weights' in sites)) {
    let place = lane;
    const give = (_: number, _h: Float64Array, b: Float64Array, tangent: Float64Array): void => {
      for (let a = 0; a < dim; a++) {
        if ('flux' in target) b[a] = values[a * stride + place];
        else for (let c = 0; c < dim; c++) tangent[a * dim + c] = values[rowOf(a, c) * stride + place];
      }
      place += width;
    };
    // The field plays no part, and this array is long enough to stand for it.
    integrate(sites, give, 'flux' in target ? target.flux : target.K, target, width, lane);
    return;
  }
  const { weights, shapes } = sites;
  const size = shapes.length / weights.length / dim;
  for (let row = 0; row < weights.length * dim; row++) {
    const p = Math.floor(row / dim);
    const at = (entry: number): number => weights[p] * values[entry * stride + p * width + lane];
    if ('flux' in target) {
      for (let i = 0, J = at(row % dim); i < size; i++) target.flux[i * width + lane] += J * shapes[row * size + i];
      continue;
    }
    for (let j = 0, slot = 0; j < size; j++) {
      let Tv = 0;
      for (let c = 0; c < dim; c++) Tv += at(rowOf(row % dim, c)) * shapes[(p * dim + c) * size + j];
      for (let i = j; i < size; i++) target.K[slot++ * width + lane] += Tv * shapes[row * size + i];
    }
  }
}
