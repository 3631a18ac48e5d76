import type { Iteration } from '../fem/step/newton.js';
import type { Losses, Powers } from '../fem/operators.js';
import type { Stride } from '../fem/step/stride.js';

export interface Downscale extends Stride {
  /** Starts a step from the accepted state, and so rejects anything tried since. */
  readonly newStep: boolean;
  /** The relative error that may be left in each cell. */
  readonly accuracy: number;
  /** T may be left out where it takes solves of its own. */
  readonly wantTangent: boolean;
  /** H is final, so static cells may solve their dynamic twins. */
  readonly final?: boolean;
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
  /** Does what may still fail of a step that is solved. Nothing is accepted yet. */
  confirm?(accuracy: number): Promise<void>;
  /** Makes the last solution the accepted state, and gives its powers in W/m³. */
  accept(): Promise<Losses>;
}

/** A few cells of one composite, on the rank that owns them. */
export interface LocalCells extends CellSet {
  /** The doubles in one cell's state. It ends with the unknowns of the last dynamic step. */
  readonly stateSize: number;
  /** The accepted states, [cell][stateSize]. */
  save(): Float64Array;
  restore(states: Float64Array): void;
}

/** Joins arrays of [cell][size] side by side. */
export function interleave(count: number, parts: readonly Float64Array[]): Float64Array {
  const joined = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
  for (let cell = 0, next = 0; cell < count; cell++) {
    for (const part of parts) {
      const size = part.length / count;
      joined.set(part.subarray(cell * size, (cell + 1) * size), next);
      next += size;
    }
  }
  return joined;
}

/** The inverse of `interleave`, for parts of these sizes. */
export function separate(joined: Float64Array, sizes: readonly number[]): Float64Array[] {
  const stride = sizes.reduce((sum, size) => sum + size);
  let offset = 0;
  return sizes.map((size) => {
    const first = (offset += size) - size;
    return new Float64Array((joined.length / stride) * size).map(
      (_, k) => joined[Math.floor(k / size) * stride + first + (k % size)],
    );
  });
}

/** The rows of an array of [cell][size] for some cells. */
export function pick(values: Float64Array, size: number, cells: readonly number[]): Float64Array {
  const picked = new Float64Array(cells.length * size);
  for (let k = 0; k < cells.length; k++)
    for (let i = 0; i < size; i++) picked[k * size + i] = values[cells[k] * size + i];
  return picked;
}

/** Writes a part's results into the whole's rows for its cells. */
export function scatter<Results extends Upscale | Losses>(
  whole: Results,
  count: number,
  cells: readonly number[],
  part: Results,
): void {
  for (const [key, to] of Object.entries(whole)) {
    const from = part[key as keyof Results];
    if (!(to instanceof Float64Array && from instanceof Float64Array)) continue;
    const size = to.length / count;
    for (let k = 0; k < cells.length; k++) for (let i = 0; i < size; i++) to[cells[k] * size + i] = from[k * size + i];
  }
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
  // Each buffer costs far more than its bytes, so the four share one.
  const all = new Float64Array(count * (dim * dim + dim + 2));
  let end = 0;
  const [B, T, joule, magnetic] = [dim, dim * dim, 1, 1].map((size) => all.subarray(end, (end += count * size)));
  return { B, T, joule, magnetic, error: 0, history: [] };
}

export function emptyLosses(count: number): Losses {
  const all = new Float64Array(4 * count);
  const [joule, magnetic, hysteresis, excess] = [0, 1, 2, 3].map((k) => all.subarray(k * count, (k + 1) * count));
  return { joule, magnetic, hysteresis, excess };
}

/** The losses of cells whose laws make no heat. */
export function withoutHeat({ joule, magnetic }: Powers): Losses {
  const none = new Float64Array(joule.length);
  return { joule, magnetic, hysteresis: none, excess: none };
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
