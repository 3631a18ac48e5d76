// Measured loops as cycles of B to impose, with the H that is then expected after each step.
import type { MeasuredLoop } from '../../case/measurements/types.js';
import { FALL, FOR_EVER, type Cycle } from '../loss/cycle.js';
import { greatest, interpolate, least, sum } from './samples.js';

/** In each stroke. */
export const LOOP_STEPS = 32;

export const swingOf = (values: readonly number[]): number => (greatest(values) - least(values)) / 2;

/** ∮ H dB, in J/m³. */
export const areaOf = ({ H, B }: MeasuredLoop): number =>
  sum(H.map((_, k) => ((H[k] + H[(k + 1) % H.length]) * (B[(k + 1) % H.length] - B[k])) / 2));

export interface ImposedLoop {
  readonly loop: MeasuredLoop;
  readonly cycle: Cycle;
  readonly H: readonly number[];
  readonly B: readonly number[];
  /** J/m³ */
  readonly area: number;
}

/** A static loop is followed by B, closely at its tips, and any other by time. */
export function imposed(loop: MeasuredLoop): ImposedLoop {
  const { frequency } = loop;
  const count = loop.B.length;
  const [top, bottom] = [greatest, least].map((extreme) => loop.B.indexOf(extreme(loop.B)));
  const strokes = [
    [top, bottom],
    [bottom, top],
  ].map(([from, to]) => {
    const places = Array.from({ length: ((to - from + count) % count) + 1 }, (_, k) => (from + k) % count);
    const [H, B] = [loop.H, loop.B].map((values) => places.map((k) => values[k]));
    const way = (value: number): number => (value - loop.B[from]) / (loop.B[to] - loop.B[from]);
    const shares = B.map((value, k) => (frequency ? k / (places.length - 1) : way(value)));
    const at = (values: number[], share: number): number =>
      interpolate(shares, values, frequency ? share : (1 - Math.cos(Math.PI * share)) / 2);
    return { H, B, at, duration: frequency ? (places.length - 1) / count / frequency : FOR_EVER };
  });
  const [H, B] = (['H', 'B'] as const).map((key) =>
    strokes.flatMap((stroke) =>
      Array.from({ length: LOOP_STEPS }, (_, k) => stroke.at(stroke[key], (k + 1) / LOOP_STEPS)),
    ),
  );
  const cycle: Cycle = {
    of: 'B',
    amplitude: swingOf(loop.B),
    bias: 0,
    // A static loop closes at once, and its two strokes make the same heat.
    symmetric: !frequency,
    durations: [strokes[0].duration, strokes[1].duration],
    clock: (share) => share,
    flux: (stroke, share) => B[(stroke === FALL ? 0 : LOOP_STEPS) + Math.round(share * LOOP_STEPS) - 1],
  };
  return { loop, cycle, H, B, area: areaOf(loop) };
}
