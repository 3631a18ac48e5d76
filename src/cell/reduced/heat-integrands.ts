import type { MaterialRegion } from '../../fem/operators.js';
import { dot, fromRows, matrix, transpose, type DenseKernels, type Matrix } from '../../linalg/dense.js';
import { decompose } from '../../linalg/pod.js';
import type { Snapshot } from './basis.js';
import type { Integrands } from './point-selection.js';

const MOST_STEPS = 400;
const MOST_MODES = 150;
/** The weight of the heat's error beside that of the flux. */
const WEIGHT = 4;

const normOf = ({ data }: Matrix): number => Math.sqrt(dot(data, data));

/** Adds the hysteresis and the excess power of the snapshots, as one more component, tested against a constant. */
export function withHeat(
  dense: DenseKernels,
  integrands: Integrands,
  region: MaterialRegion,
  snapshots: readonly Snapshot[],
  tolerance: number,
): Integrands {
  const stride = Math.ceil(snapshots.length / MOST_STEPS);
  const steps = snapshots.flatMap(({ recorded, weight }, k) => {
    const heats = k % stride === 0 || weight > 1 ? (recorded?.get(region)?.heats ?? []) : [];
    const total = heats.reduce((sum, { integral }) => sum + integral, 0);
    // As in the check, a minor part is measured against the whole.
    return heats
      .filter(({ integral }) => integral > 0)
      .map((heat) => ({ ...heat, scale: weight / Math.max(heat.integral, 0.1 * total) }));
  });
  if (steps.length === 0) return integrands;
  const { dim, v, m, integrals } = integrands;
  const count = v.rows / dim;
  const values = fromRows(
    steps.map((step) => step.values.map((value) => value * step.scale)),
    count,
  );
  const { combinations, weights } = decompose(dense, dense.products(values, values), tolerance, MOST_MODES);
  const mixture = matrix(
    combinations.rows,
    steps.length,
    (k, s) => weights[k] * combinations.data[k * steps.length + s],
  );
  const modes = dense.products(transpose(values), mixture);
  const exact = dense.products(
    mixture,
    matrix(1, steps.length, (_, s) => steps[s].integral * steps[s].scale),
  );

  // The test function is as large as the others together, and the modes make up the wanted weight.
  const test = normOf(v) / Math.sqrt(count);
  const scale = (WEIGHT * normOf(integrals)) / normOf(exact);
  const beside = (A: Matrix, columns: number, extra: (point: number, column: number) => number): Matrix =>
    matrix(count * (dim + 1), A.columns + columns, (row, column) => {
      const [point, a] = [Math.floor(row / (dim + 1)), row % (dim + 1)];
      if (a < dim) return column < A.columns ? A.data[(point * dim + a) * A.columns + column] : 0;
      return column < A.columns ? 0 : extra(point, column - A.columns);
    });
  return {
    dim: dim + 1,
    v: beside(v, 1, () => test),
    m: beside(m, modes.columns, (point, k) => (scale * modes.data[point * modes.columns + k]) / test),
    integrals: matrix(integrals.rows + 1, integrals.columns + modes.columns, (i, k) => {
      if (i < integrals.rows) return k < integrals.columns ? integrals.data[i * integrals.columns + k] : 0;
      return k < integrals.columns ? 0 : scale * exact.data[k - integrals.columns];
    }),
  };
}
