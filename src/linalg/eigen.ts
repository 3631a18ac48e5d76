import { EigenvalueDecomposition } from 'ml-matrix';
import { matrix, rowsOf, type Matrix } from './dense.js';

/** The eigenvalues of a symmetric matrix, largest first, and its unit eigenvectors as rows. */
export function symmetricEigen(A: Matrix): { values: Float64Array; vectors: Matrix } {
  const { realEigenvalues, eigenvectorMatrix } = new EigenvalueDecomposition(rowsOf(A), { assumeSymmetric: true });
  const last = A.rows - 1;
  return {
    values: Float64Array.from(realEigenvalues).reverse(),
    vectors: matrix(A.rows, A.rows, (k, i) => eigenvectorMatrix.get(i, last - k)),
  };
}
