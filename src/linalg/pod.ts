import { addScaled, fromRows, matrix, rowOf, rowsOf, transpose, type DenseKernels, type Matrix } from './dense.js';
import { symmetricEigen } from './eigen.js';

/** The modes of a set of snapshots, most important first. */
export interface Decomposition {
  /** [mode][snapshot]: each row combines the snapshots into one mode of unit norm. */
  readonly combinations: Matrix;
  /** The singular values. */
  readonly weights: Float64Array;
}

/** Rows L with G ≈ Lᵀ L, by pivoted Cholesky, until the trace that is left is below `enough`. */
function lowRankFactor(gram: Matrix, enough: number, most: number): Float64Array[] {
  const left = Float64Array.from({ length: gram.rows }, (_, i) => gram.data[i * (gram.rows + 1)]);
  const L: Float64Array[] = [];
  while (L.length < most && left.reduce((sum, value) => sum + value, 0) > enough) {
    const pivot = left.reduce((best, value, i) => (value > left[best] ? i : best), 0);
    const row = rowOf(gram, pivot).slice();
    for (const earlier of L) addScaled(row, -earlier[pivot], earlier);
    const scale = 1 / Math.sqrt(left[pivot]);
    for (let i = 0; i < row.length; i++) left[i] -= (row[i] *= scale) ** 2;
    L.push(row);
  }
  return L;
}

/**
 * Proper orthogonal decomposition from the snapshots' Gram matrix. It keeps the fewest modes, up to `most`, that leave
 * out no more than `tolerance` of the snapshots in the root-mean-square sense. `total` is their summed squared norm.
 */
export function decompose(
  dense: DenseKernels,
  gram: Matrix,
  tolerance: number,
  most: number,
  total?: number,
): Decomposition {
  const trace = rowsOf(gram).reduce((sum, row, i) => sum + row[i], 0);
  // A Gram matrix holds about seven digits of its snapshots.
  const enough = Math.max(tolerance ** 2 * (total ?? trace), 1e-13 * trace);
  const L = fromRows(lowRankFactor(gram, enough / 4, Math.ceil(1.5 * most)), gram.rows);
  if (L.rows === 0) return { combinations: L, weights: new Float64Array(0) };

  const { values, vectors: eigenvectors } = symmetricEigen(dense.products(L, L));
  let count = 0;
  for (let left = trace; left > enough && count < Math.min(most, L.rows); count++) left -= values[count];
  const vectors = matrix(count, L.rows, (k, i) => eigenvectors.data[k * L.rows + i] / values[k]);
  return { combinations: dense.products(vectors, transpose(L)), weights: values.slice(0, count).map(Math.sqrt) };
}
