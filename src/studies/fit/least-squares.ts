// Levenberg and Marquardt's method, for unknowns that are all logarithms and so share one scale.
import { CholeskyDecomposition, Matrix } from 'ml-matrix';

/** The residuals at a point, and a cheap way to those at points very near it. */
export interface Evaluation {
  readonly residuals: readonly number[];
  readonly nearby: (x: readonly number[]) => Promise<readonly number[]>;
}

const DIFFERENCE = 1e-4;
const LONGEST_STEP = 1.5;
/** The search ends after two steps in a row that each gain less than this share. */
const LEAST_GAIN = 1e-3;

const costOf = ({ residuals }: Evaluation): number => residuals.reduce((sum, r) => sum + r * r, 0);

/** [unknown][residual] */
async function jacobianOf({ nearby }: Evaluation, x: readonly number[]): Promise<Matrix> {
  const base = await nearby(x);
  const rows = [];
  for (const k of x.keys()) {
    const moved = await nearby(x.with(k, x[k] + DIFFERENCE));
    rows.push(moved.map((r, i) => (r - base[i]) / DIFFERENCE));
  }
  return new Matrix(rows);
}

export async function leastSquares(
  evaluate: (x: readonly number[]) => Promise<Evaluation>,
  start: readonly number[],
  iterations: number,
): Promise<readonly number[]> {
  let [x, at] = [start, await evaluate(start)];
  let damping = 0.02 * costOf(at) + 1e-12;
  for (let iteration = 0, idle = 0; x.length > 0 && iteration < iterations && idle < 2; iteration++) {
    const J = await jacobianOf(at, x);
    const normal = J.mmul(J.transpose());
    const gradient = J.mmul(Matrix.columnVector([...at.residuals]));
    const cost = costOf(at);
    for (let trial = 0; ; trial++, damping *= 4) {
      if (trial === 12) return x;
      const damped = new CholeskyDecomposition(Matrix.eye(x.length, x.length, damping).add(normal));
      if (!damped.isPositiveDefinite()) continue;
      const step = damped.solve(gradient).to1DArray();
      if (!step.every((length) => Math.abs(length) <= LONGEST_STEP)) continue;
      const next = x.map((value, k) => value - step[k]);
      const there = await evaluate(next);
      const gain = cost - costOf(there);
      if (!(gain > 0)) continue;
      const promised = step.reduce((sum, length, k) => sum + length * (gradient.get(k, 0) + damping * length), 0);
      // Nielsen's rule (1999).
      damping *= Math.max(1 / 5, 1 - ((2 * gain) / promised - 1) ** 3);
      idle = gain < LEAST_GAIN * cost ? idle + 1 : 0;
      [x, at] = [next, there];
      break;
    }
  }
  return x;
}
