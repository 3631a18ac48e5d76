import type { FluxPoint } from '../../case/measurements/types.js';

/** A periodic flux as two strokes: the fall from its top, and the rise back. */
export interface Cycle {
  readonly of: 'B' | 'J';
  /** Half the swing, in T. */
  readonly amplitude: number;
  /** The mean of H, which an offset of the flux brings about. With zero, the flux has no offset. */
  readonly bias: number;
  /** The rise mirrors the fall. */
  readonly symmetric: boolean;
  /** Of the fall and the rise, in seconds. */
  readonly durations: readonly [number, number];
  /** The share of a stroke's time that has passed after a share of its steps, and the flux then. */
  readonly clock: (share: number) => number;
  readonly flux: (stroke: number, share: number) => number;
}

export const [FALL, RISE] = [0, 1];

export function cycleOf({ frequency, amplitude, of, duty, bias }: FluxPoint): Cycle {
  const rise = duty ?? 0.5;
  // The steps start short after a triangle's corner, or a quick relaxation would escape them all alike.
  const clock = (share: number): number => (duty === undefined ? share : share * share * (2 - share));
  const fall = (share: number): number => (duty === undefined ? Math.cos(Math.PI * share) : 1 - 2 * clock(share));
  return {
    of,
    amplitude,
    bias,
    symmetric: rise === 0.5 && bias === 0,
    durations: [(1 - rise) / frequency, rise / frequency],
    clock,
    flux: (stroke, share) => (stroke === FALL ? amplitude : -amplitude) * fall(share),
  };
}

/** For each specimen: H and B after a step, and the step's powers in W/m³. A step that failed gives NaN. */
export type Reading = Record<'H' | 'B' | 'eddy' | 'hysteresis' | 'excess', Float64Array>;

export function emptyReading(count: number): Reading {
  const [H, B, eddy, hysteresis, excess] = Array.from({ length: 5 }, () => new Float64Array(count));
  return { H, B, eddy, hysteresis, excess };
}

/** Demagnetised specimens of one material, one for each of some cycles, as in a laboratory's tester. */
export interface Tester {
  readonly cycles: readonly Cycle[];
  /** Slowly brings each to its bias. */
  start(): Promise<void>;
  /** One step of backward Euler, to a flux that counts from the start's. `turns` says that a stroke begins. */
  step(flux: Float64Array, dt: Float64Array, turns: boolean): Promise<Reading>;
}

/** Seconds, after which no drag and no eddy current is left. */
export const FOR_EVER = 1e6;
