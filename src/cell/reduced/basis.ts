import type { MaterialRegion } from '../../fem/operators.js';
import { fromRows, matrix, rowOf, rowsOf, transpose, type DenseKernels, type Matrix } from '../../linalg/dense.js';
import { decompose } from '../../linalg/pod.js';
import type { SparseMatrix } from '../../linalg/sparse.js';
import type { FieldAlgebra } from './field-algebra.js';
import type { MaterialStep } from './candidates.js';

/** One step of a full cell: its unknowns before and after. */
export interface Snapshot {
  readonly before: Float64Array;
  readonly after: Float64Array;
  /** By region whose law has memory, since the unknowns do not tell that. */
  readonly recorded?: ReadonlyMap<MaterialRegion, MaterialStep>;
  /** 1 for a step of ordinary size, and less for one so small that it is mostly solver error. */
  readonly weight: number;
}

/** Of one kind. A cell that needs more is seldom faster reduced. */
const MOST_MODES = 160;

/** Writes the field of a snapshot, and gives the square of the norm by which to divide it. */
type FieldOf = (snapshot: Snapshot, field: Float64Array) => number;

/** The leading modes of the snapshots' fields in the inner product A, whose rows outside first … end − 1 play no part. */
function modesOf(
  dense: DenseKernels,
  algebra: FieldAlgebra,
  snapshots: readonly Snapshot[],
  fieldOf: FieldOf,
  A: SparseMatrix,
  [first, end]: number[],
  tolerance: number,
  total?: number,
): Matrix {
  const { size } = algebra.operators;
  const [field, image] = [0, 1].map(() => new Float64Array(size));
  const [X, AX] = [0, 1].map(() => matrix(snapshots.length, end - first));
  snapshots.forEach((snapshot, k) => {
    const square = fieldOf(snapshot, field);
    if (!(square > 0)) return;
    algebra.update(field, snapshot.weight / Math.sqrt(square));
    rowOf(X, k).set(field.subarray(first, end));
    rowOf(AX, k).set(algebra.times(A, field, image).subarray(first, end));
  });
  const { combinations } = decompose(dense, dense.products(X, AX), tolerance, MOST_MODES, total);
  const modes = matrix(combinations.rows, size);
  rowsOf(dense.products(combinations, transpose(X))).forEach((mode, k) => rowOf(modes, k).set(mode, first));
  return modes;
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
  const image = new Float64Array(size);
  const gradient: FieldOf = ({ before, after }, field) => {
    field.set(after);
    const flux = algebra.times(M, algebra.update(field, 1, -1, before), image);
    const square = algebra.dot(field, flux);
    algebra.gradientOf(flux, field);
    return square;
  };
  const current: FieldOf = ({ after }, field) => {
    field.set(after);
    return algebra.dot(after, algebra.times(C, after, image));
  };
  const total = snapshots.reduce((sum, { weight }) => sum + weight ** 2, 0);

  const gradientModes = modesOf(
    dense,
    algebra,
    snapshots,
    gradient,
    M,
    [0, space.potentialCount],
    tolerances.gradients,
    total,
  );
  const currentModes = modesOf(
    dense,
    algebra,
    snapshots,
    current,
    C,
    [space.potentialCount, free],
    tolerances.currents,
  );
  return fromRows(
    [...rowsOf(gradientModes), ...rowsOf(currentModes).map((mode) => algebra.removeGradient(mode)), ...algebra.statics],
    size,
  );
}
