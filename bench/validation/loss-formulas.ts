// The formulas in use today, fitted as the law is: by least squares on the logarithm of the loss.
import type { LossRow } from '../../src/case/measurements/types.js';
import { leastSquares } from '../../src/studies/fit/least-squares.js';
import { mean } from '../../src/studies/fit/samples.js';

export type Formula = (row: LossRow) => number;

async function fitted(
  rows: readonly LossRow[],
  start: number[],
  formulaOf: (x: readonly number[]) => Formula,
): Promise<Formula> {
  const nearby = async (x: readonly number[]): Promise<number[]> =>
    rows.map((row) => Math.log(formulaOf(x)(row) / row.loss));
  let x: readonly number[] = start;
  for (let round = 0; round < 5; round++)
    x = await leastSquares(async (at) => ({ residuals: await nearby(at), nearby }), x, 200);
  return formulaOf(x);
}

/** P = k_h f B^n + k_c (f B)² + k_e (f B)^1.5, in W/kg. */
export const bertotti = (rows: readonly LossRow[]): Promise<Formula> =>
  fitted(
    rows,
    [-4, 2, -11, -8],
    ([h, n, c, e]) =>
      ({ frequency: f, amplitude: B }) =>
        Math.exp(h) * f * B ** n + Math.exp(c) * (f * B) ** 2 + Math.exp(e) * (f * B) ** 1.5,
  );

/** The mean of |dB/dt|^α over a period, where f = 1 and the peak B = 1. */
function rateMoment({ duty }: LossRow, alpha: number): number {
  if (duty) return 2 ** alpha * (duty ** (1 - alpha) + (1 - duty) ** (1 - alpha));
  return mean(Array.from({ length: 64 }, (_, k) => (2 * Math.PI * Math.cos((Math.PI * (k + 0.5)) / 128)) ** alpha));
}

/** The improved generalised Steinmetz equation, in W/m³. `withBias` adds a factor exp(p H + q H²). */
export const igse = (rows: readonly LossRow[], withBias = false): Promise<Formula> =>
  fitted(rows, [9, 1.3, 2.5, 0, 0], ([k, alpha, beta, p, q]) => (row) => {
    const H = withBias ? Math.abs(row.bias) / 100 : 0;
    const steinmetz = (row.frequency / 1e5) ** alpha * (row.amplitude / 0.1) ** beta;
    return Math.exp(k + p * H + q * H * H) * steinmetz * rateMoment(row, alpha);
  });
