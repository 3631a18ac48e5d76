import type { MeasuredCurve } from './types.js';

// Closed loops in a record of H and B.

export const swingOf = (values: readonly number[]): number =>
  values.reduce((a, b) => Math.max(a, b), -Infinity) - values.reduce((a, b) => Math.min(a, b), Infinity);

/** ∮ H dB */
export const workOf = ({ H, B }: MeasuredCurve): number =>
  H.reduce((sum, value, n) => sum + ((value + (H.at(n - 1) ?? 0)) / 2) * (B[n] - (B.at(n - 1) ?? 0)), 0);

const LEAST_POINTS = 6;

/**
 * The end of the loop that starts at row `start`: the row after its last, and the row at which the next may start.
 * It closes where it comes nearest to its start, after B has turned and run back through the same swing.
 */
function closing(H: readonly number[], B: readonly number[], start: number): [end: number, next: number] | undefined {
  const box = { H: [H[start], H[start]], B: [B[start], B[start]] };
  let [travel, best, nearest] = [0, -1, Infinity];
  const distance = (m: number, n: number): number =>
    Math.hypot((H[m] - H[n]) / (box.H[1] - box.H[0]), (B[m] - B[n]) / (box.B[1] - box.B[0]));
  const whole = swingOf(B.slice(start, start + 20_000));
  for (let n = start + 1; n < H.length; n++) {
    if (best >= 0 && distance(n, start) > nearest + 0.1) break;
    if (best < 0) {
      box.H = [Math.min(box.H[0], H[n]), Math.max(box.H[1], H[n])];
      box.B = [Math.min(box.B[0], B[n]), Math.max(box.B[1], B[n])];
    }
    travel += Math.abs(B[n] - B[n - 1]);
    const swing = box.B[1] - box.B[0];
    // Noise at rest is no loop.
    if (
      n - start < LEAST_POINTS - 1 ||
      swing < 0.02 * whole ||
      travel + Math.abs(B[n] - B[start]) < 1.96 * swing ||
      travel < 1.5 * swing
    )
      continue;
    const gap = distance(n, start);
    const reach = Math.min(0.45, Math.max(0.03, 1.6 * distance(n, n - 1), 1.6 * distance(start, start + 1)));
    // The first row of the next loop may be about as near as the last of this one.
    const isNearer = gap < (nearest > 0.03 ? 0.7 : 1) * nearest;
    // In the middle of a branch, the way back passes near the start too, but in the other direction.
    const isTip = Math.min(B[start] - box.B[0], box.B[1] - B[start]) < 0.02 * swing;
    if (gap < reach && isNearer && (isTip || travel > 1.96 * swing - 1.6 * Math.abs(B[start + 1] - B[start])))
      [best, nearest] = [n, gap];
  }
  if (best < 0) return undefined;
  const step = Math.min(distance(best, best - 1), distance(start, start + 1));
  const isPast =
    (B[best] - B[start]) * (B[start + 1] - B[start]) >= -1e-9 * whole ** 2 &&
    (B[best] - B[best - 1]) * (B[start + 1] - B[start]) > 0;
  if (nearest > 0.25 * step) return isPast ? [best, best] : [best + 1, best + 1];
  // This row repeats the first. It starts the next loop if the record goes on from it.
  const goesOn = best + 1 < H.length && distance(best + 1, start + 1) < 0.5 * distance(start, start + 1) + 1e-9;
  return [best, goesOn ? best : best + 1];
}

/** The first row of each closed loop, and the row after its last. A rise from the demagnetised state is left out. */
export function cyclesOf(H: readonly number[], B: readonly number[]): [from: number, to: number][] {
  const cycles: [number, number][] = [];
  for (let [start, misses] = [0, 0]; start + LEAST_POINTS <= H.length && misses < 50;) {
    const found = closing(H, B, start);
    if (found) {
      cycles.push([start, found[0]]);
      start = found[1];
    } else [start, misses] = [nextTip(B, start), misses + 1];
  }
  return cycles;
}

/** The next row after `start` at which B turns, by more than noise would. */
function nextTip(B: readonly number[], start: number): number {
  const margin = 0.02 * swingOf(B.slice(start));
  let tip = start;
  for (let n = start + 1; n < B.length; n++) {
    const [rise, run] = [B[tip] - B[start], B[n] - B[start]];
    if (Math.abs(rise) <= margin ? Math.abs(run) > Math.abs(rise) : (B[n] - B[tip]) * rise >= 0) tip = n;
    else if (Math.abs(rise) > margin && Math.abs(B[n] - B[tip]) > margin) return tip;
  }
  return B.length;
}

/** The loop at even times, with its frequency. Its last step is taken to be as long as the one before. */
export function evenInTime(
  { H, B }: MeasuredCurve,
  times: readonly number[],
): (MeasuredCurve & { frequency: number }) | undefined {
  const count = times.length;
  if (times.some((time, n) => n > 0 && !(time > times[n - 1]))) return undefined;
  const knots = [...times, 2 * times[count - 1] - times[count - 2]];
  const period = knots[count] - knots[0];
  const sampled = (values: readonly number[]): number[] => {
    let k = 0;
    return values.map((_, n) => {
      const time = knots[0] + (n * period) / count;
      while (k + 1 < count && knots[k + 1] <= time) k++;
      return values[k] + ((values[(k + 1) % count] - values[k]) * (time - knots[k])) / (knots[k + 1] - knots[k]);
    });
  };
  return { H: sampled(H), B: sampled(B), frequency: 1 / period };
}

/** The index of a step that crosses most of a loop in both H and B, or −1. */
export function jumpIn({ H, B }: MeasuredCurve): number {
  const [wide, high] = [swingOf(H), swingOf(B)];
  return H.findIndex(
    (_, n) => n > 0 && Math.abs(H[n] - H[n - 1]) > 0.8 * wide && Math.abs(B[n] - B[n - 1]) > 0.8 * high,
  );
}

/** Two branches that run the same way, as one loop that takes in energy. Undefined for any other record. */
export function joinedBranches(record: MeasuredCurve): MeasuredCurve | undefined {
  const jump = jumpIn(record);
  const isBranch = (B: readonly number[]): boolean => {
    const travel = B.reduce((sum, value, n) => sum + (n > 0 ? Math.abs(value - B[n - 1]) : 0), 0);
    return 2 * B.length >= LEAST_POINTS && travel < 1.5 * swingOf(B) && swingOf(B) > 0.8 * swingOf(record.B);
  };
  if (jump < 0 || !isBranch(record.B.slice(0, jump)) || !isBranch(record.B.slice(jump))) return undefined;
  const [H, B] = [record.H, record.B].map((values) => [...values.slice(0, jump), ...values.slice(jump).toReversed()]);
  return workOf({ H, B }) < 0 ? { H: H.toReversed(), B: B.toReversed() } : { H, B };
}
