import { MU_0, permeability, type Law } from '../materials/law.js';
import type { Dimension } from '../mesh/mesh.js';
import type { Target } from './integrate.js';

/** A few points of a nonlinear region, with positive weights, at which every shape function of a reduced basis is known. */
export interface Cubature {
  readonly dim: Dimension;
  readonly law: Law;
  /** [point] */
  readonly weights: Float64Array;
  /** [point][dim][unknown] */
  readonly shapes: Float64Array;
}

/** Integrates b − μ0 h in one lane, into a vector or a dense matrix. This is the plain twin of `native/c/cubature.h`, which sums the matrix in single precision. */
export function integrateCubature(
  { dim, law, weights, shapes }: Cubature,
  x: Float64Array,
  target: Target,
  width: number,
  lane: number,
): void {
  const size = x.length / width;
  const [h, coefficients, along] = [3, 2, size].map((length) => new Float64Array(length));
  const matrix = new Float64Array('K' in target ? (size * (size + 1)) / 2 : 0);
  /** matrix += scale · v vᵀ */
  const addSquare = (scale: number, v: Float64Array): void => {
    for (let j = 0, slot = 0; j < size; j++)
      for (let i = j, left = scale * v[j]; i < size; i++) matrix[slot++] += left * v[i];
  };
  for (let p = 0; p < weights.length; p++) {
    const rows = Array.from({ length: dim }, (_, a) => shapes.subarray((p * dim + a) * size, (p * dim + a + 1) * size));
    along.fill(0);
    for (const [a, row] of rows.entries()) {
      h[a] = 0;
      for (let i = 0; i < size; i++) h[a] += row[i] * x[i * width + lane];
      for (let i = 0; i < size; i++) along[i] += row[i] * h[a];
    }
    permeability(law, Math.hypot(h[0], h[1], h[2]), coefficients);
    const chi = weights[p] * (coefficients[0] - MU_0);
    if ('flux' in target) {
      for (let i = 0; i < size; i++) target.flux[i * width + lane] += chi * along[i];
    } else {
      for (const row of rows) addSquare(chi, row);
      addSquare(weights[p] * coefficients[1], along);
    }
  }
  if ('K' in target) matrix.forEach((value, slot) => (target.K[slot * width + lane] += value));
}
