import { fromRows, matrix, rowsOf, transpose, type DenseKernels, type Matrix } from '../linalg/dense.js';
import { decompose } from '../linalg/pod.js';
import type { SparseMatrix } from '../linalg/sparse.js';
import type { FieldAlgebra } from './field-algebra.js';

/** One step of a full cell: its unknowns before and after. */
export interface Snapshot {
  readonly before: Float64Array;
  readonly after: Float64Array;
  /** 1 for a step of ordinary size, and less for one so small that it is mostly solver error. */
  readonly weight: number;
}

/** Of one kind. A cell that needs more is seldom faster reduced. */
const MOST_MODES = 160;

/** The leading modes of some fields in the inner product A, whose rows outside first … end − 1 play no part. */
function modesOf(
  dense: DenseKernels,
  algebra: FieldAlgebra,
  fields: Float64Array[],
  A: SparseMatrix,
  [first, end]: number[],
  tolerance: number,
  total?: number,
): Matrix {
  const part = (rows: Float64Array[]): Matrix =>
    fromRows(
      rows.map((row) => row.subarray(first)),
      end - first,
    );
  const X = part(fields);
  const gram = dense.products(X, part(fields.map((field) => algebra.times(A, field))));
  const modes = dense.products(decompose(dense, gram, tolerance, MOST_MODES, total).combinations, transpose(X));
  return matrix(modes.rows, algebra.operators.size, (k, i) =>
    i >= first && i < end ? modes.data[k * modes.columns + i - first] : 0,
  );
}

/**
 * A basis [mode][unknown] for the steps of a nonlinear cell: gradients, then eddy-current fields, then one field for
 * each component of H. `algebra` is that of the unsaturated cell, in whose energy the three are orthogonal.
 *
 * It is built from increments, since those drive the eddy currents. Gradients and currents get separate modes, so that
 * the curl–curl matrix stays exactly zero on gradients, and each is weighed in its own norm.
 */
export function reducedBasis(
  dense: DenseKernels,
  algebra: FieldAlgebra,
  snapshots: readonly Snapshot[],
  tolerances: { gradients: number; currents: number },
): Matrix {
  const {
    size,
    free,
    space,
    total: { M, C },
  } = algebra.operators;
  const scaled = (field: Float64Array, square: number, weight: number): Float64Array[] =>
    square > 0 ? [algebra.update(field, weight / Math.sqrt(square))] : [];
  const gradients = snapshots.flatMap(({ before, after, weight }) => {
    const step = algebra.update(after.slice(), 1, -1, before);
    const flux = algebra.times(M, step);
    return scaled(algebra.gradientOf(flux), algebra.dot(step, flux), weight);
  });
  const currents = snapshots.flatMap(({ after, weight }) =>
    scaled(after.slice(), algebra.dot(after, algebra.times(C, after)), weight),
  );
  const total = snapshots.reduce((sum, { weight }) => sum + weight ** 2, 0);

  const gradientModes = modesOf(dense, algebra, gradients, M, [0, space.potentialCount], tolerances.gradients, total);
  const currentModes = modesOf(dense, algebra, currents, C, [space.potentialCount, free], tolerances.currents);
  return fromRows(
    [...rowsOf(gradientModes), ...rowsOf(currentModes).map((mode) => algebra.removeGradient(mode)), ...algebra.statics],
    size,
  );
}
