import { CellFailure } from '../cell/cell-set.js';
import { ConvergenceError } from '../errors.js';
import { Divergence, type Iteration } from '../fem/step/newton.js';
import { strideOf } from '../fem/step/stride.js';
import { Breakdown } from '../linalg/solver.js';
import type { Model } from './model.js';
import type { Simulation, Solution } from './simulation.js';
import { instantsOf, type Instant } from '../drives/time-grid.js';

/** A step of the grid. If it was taken in parts, its solution is that of the last. */
export interface Step extends Instant, Solution {
  /** Newton's iterates in each part. */
  readonly parts: readonly (readonly Iteration[])[];
  readonly lastDt: number;
}

/** So the shortest part is 1/64 of a step. */
const MOST_HALVINGS = 6;
/** Round-off allows little less. */
const LEAST_TOLERANCE = 1e-10;

const isFailure = (error: unknown): error is Error =>
  error instanceof CellFailure || error instanceof Divergence || error instanceof Breakdown;

/**
 * The steps after the first `done`, whose last part took `lastDt`.
 *
 * @throws ConvergenceError, whose cause is the last failure.
 */
export async function* timeLoop(
  simulation: Simulation,
  { time: grid, settings }: Model,
  done = 0,
  lastDt = 0,
): AsyncGenerator<Step> {
  let jumps = false;
  let { tolerance } = settings;
  const advance = async (t: number, dt: number, parts: Step['parts'][number][], depth = 0): Promise<Solution> => {
    try {
      parts.push(await simulation.solve(t, strideOf(settings.integrator, dt, lastDt), tolerance));
    } catch (error) {
      if (!isFailure(error) || depth === MOST_HALVINGS) throw error;
      await advance(t - dt / 2, dt / 2, parts, depth + 1);
      return advance(t, dt / 2, parts, depth + 1);
    }
    // A step with a jump in it says nothing of the rate that follows.
    [lastDt, jumps] = [jumps ? 0 : dt, false];
    return simulation.accept();
  };

  for (const instant of instantsOf(grid)) {
    const { step, time, dt } = instant;
    if (step <= done) continue;
    if (instant.corner?.sharp) lastDt = 0;
    jumps = instant.corner?.jump ?? false;
    // Voltages and powers divide what is left of Newton's error by the step, and a step to a corner can be a sliver.
    const share = Math.min(1, (4 * instant.shortest) / grid.dt);
    tolerance = Math.max(settings.tolerance * share, Math.min(settings.tolerance, LEAST_TOLERANCE));
    const parts: Step['parts'][number][] = [];
    const solution = await advance(time, dt, parts).catch((error: unknown) => {
      if (!isFailure(error)) throw error;
      const culprit = simulation.describe(error instanceof CellFailure ? error.cell : undefined);
      throw new ConvergenceError(
        `Step ${step} of ${grid.steps} (t = ${time.toPrecision(6)} s) did not converge in ${culprit}: ${error.message}. ` +
          'The earlier steps are kept. Take more time steps, or raise solver.max_iterations or solver.tolerance.',
        { cause: error },
      );
    });
    yield { ...instant, ...solution, parts, lastDt };
  }
}
