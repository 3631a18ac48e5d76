import type { Iteration } from '../fem/newton.js';
import type { Powers } from '../fem/problem.js';

export interface Downscale {
  /** s */
  readonly dt: number;
  /** Starts a step from the accepted state, and so rejects anything tried since. */
  readonly newStep: boolean;
  /** The relative error that may be left in each cell. */
  readonly accuracy: number;
  /** T may be left out where it takes solves of its own. */
  readonly wantTangent: boolean;
  /** [cell][dim], in A/m. */
  readonly H: Float64Array;
}

/** Powers are cell averages, in W/m³. */
export interface Upscale extends Powers {
  /** [cell][dim], in T. */
  readonly B: Float64Array;
  /** ∂B/∂H as [cell][dim][dim], in H/m. */
  readonly T: Float64Array;
  /** The largest relative error left in a cell. */
  readonly error: number;
  /** The iterations of the cell that needed most. */
  readonly history: readonly Iteration[];
}

/** The seam between the scales: cells that keep their own history, here or on other ranks. */
export interface CellSet {
  solve(request: Downscale): Promise<Upscale>;
  /** Makes the last solution the accepted state, and gives its powers. */
  accept(): Promise<Powers>;
}

/** A cell, counted within its set, did not converge. */
export class CellFailure extends Error {
  constructor(
    reason: string,
    readonly cell: number,
  ) {
    super(reason);
  }
}

export function emptyUpscale(count: number, dim: number): Upscale {
  const [B, T, joule, magnetic] = [dim, dim * dim, 1, 1].map((size) => new Float64Array(count * size));
  return { B, T, joule, magnetic, error: 0, history: [] };
}

/** The error and history of several solves taken together. */
export function hardest(solves: readonly Pick<Upscale, 'error' | 'history'>[]): Pick<Upscale, 'error' | 'history'> {
  return solves.reduce(
    (a, b) => ({
      error: Math.max(a.error, b.error),
      history: b.history.length > a.history.length ? b.history : a.history,
    }),
    { error: 0, history: [] },
  );
}
