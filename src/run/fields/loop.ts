import { dot } from '../../linalg/dense.js';
import type { Loop } from '../../output/maps.js';
import type { Frame } from '../../macro/simulation.js';

/** One cell over the last period. */
export interface Trace {
  readonly cell: number;
  /** The time, then H, then B. */
  readonly rows: readonly number[][];
}

/** The cell with the median H·B. */
function typicalCell({ H, B, joule }: Frame): number {
  const dim = H.length / joule.length;
  const energies = joule.map((_, cell) => dot(H.subarray(cell * dim, (cell + 1) * dim), B.subarray(cell * dim)));
  return energies.indexOf(energies.toSorted()[energies.length >> 1]);
}

/** Adds a step. The trace starts when a field arrives, and follows the `chosen` cell or a typical one. */
export function extend(
  trace: Trace | undefined,
  frame: Frame,
  time: number,
  period: number,
  chosen?: number,
): Trace | undefined {
  if (!trace && frame.H.every((H) => H === 0)) return undefined;
  const { cell, rows } = trace ?? { cell: chosen ?? typicalCell(frame), rows: [] };
  const dim = frame.H.length / frame.joule.length;
  const row = [time, ...[frame.H, frame.B].flatMap((vectors) => [...vectors.subarray(cell * dim, (cell + 1) * dim)])];
  return { cell, rows: [...rows.filter(([t]) => time - t < period * (1 + 1e-9)), row] };
}

/** B against H, both along the largest B. */
export function loopOf({ rows }: Trace): Loop {
  const dim = (rows[0].length - 1) / 2;
  const [H, B] = [1, 1 + dim].map((first) => rows.map((row) => Float64Array.from(row.slice(first, first + dim))));
  const largest = B.reduce((best, b) => (dot(b, b) > dot(best, best) ? b : best));
  const along = (vector: Float64Array): number => dot(vector, largest) / (Math.sqrt(dot(largest, largest)) || 1);
  return { H_A_per_m: H.map(along), B_T: B.map(along) };
}
