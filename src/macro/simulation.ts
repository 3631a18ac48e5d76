import type { Heat, Readout } from '../fem/medium.js';
import type { Iteration } from '../fem/step/newton.js';
import type { Level } from '../fem/step/history.js';
import type { Stride } from '../fem/step/stride.js';

/** What the fields of an accepted step can be rebuilt from. Its arrays may change with the next step. */
export interface Frame {
  /** The device's unknowns. */
  readonly x: Float64Array;
  /** H and B as [cell][dim], and the eddy-current loss density of each cell. */
  readonly H: Float64Array;
  readonly B: Float64Array;
  readonly joule: Float64Array;
  /** With hysteresis: its densities in each cell, and by region what the ordinary materials show. */
  readonly heat?: Heat;
  readonly readouts?: readonly Readout[];
  /** ∫ h·b, and the loss outside the coils if there is any, else in them. */
  readonly energy: number;
  readonly loss: number;
}

/** The total loss density of each cell. */
export const cellLosses = ({ joule, heat }: Frame): Float64Array =>
  heat ? joule.map((eddy, cell) => eddy + heat.hysteresis[cell] + heat.excess[cell]) : joule;

export interface Solution {
  /** One for each of the model's columns, but for the probes. */
  readonly values: readonly number[];
  readonly frame: Frame;
}

/** The last accepted step, and for BDF2 the one before. */
export interface MacroState extends Level {
  readonly older?: Level;
  /** What each nonlinear material remembers. */
  readonly memories?: readonly Float64Array[];
  /** See `Limiter`. */
  readonly braking?: boolean;
}

/** A device or a single cell, which takes one time step after another. */
export interface Simulation {
  /** Solves the step that ends at time t. If that fails, another can be tried in its place. */
  solve(t: number, stride: Stride, tolerance: number): Promise<readonly Iteration[]>;
  accept(): Promise<Solution>;
  /** Names a cell, or the macro problem, in a message. */
  describe(cell?: number): string;
  /** A cell under a given H has no state beyond its own. */
  save(): MacroState | undefined;
  restore(state: MacroState): void;
}
