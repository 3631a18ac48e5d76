import { CellFailure } from '../cell/cell-set.js';
import { ConvergenceError } from '../errors.js';
import { Divergence, type Iteration } from '../fem/newton.js';
import { Breakdown } from '../linalg/solver.js';
import type { TimeGrid } from './model.js';

export interface Solution {
  /** One for each of the simulation's columns. */
  readonly values: readonly number[];
  readonly history: readonly Iteration[];
}

/** A device or a single cell, which takes one time step after another. */
export interface Simulation {
  /** The names of its global quantities, with their units. */
  readonly columns: readonly string[];
  /** Solves and accepts the step that ends at time t. */
  step(t: number, dt: number): Promise<Solution>;
  /** Names a cell, or the macro problem, in a message. */
  describe(cell?: number): string;
}

export interface Step extends Solution {
  readonly step: number;
  readonly time: number;
}

export async function* timeLoop(simulation: Simulation, { dt, steps }: TimeGrid): AsyncGenerator<Step> {
  for (let step = 1; step <= steps; step++) {
    const time = step * dt;
    let solution: Solution;
    try {
      solution = await simulation.step(time, dt);
    } catch (error) {
      if (!(error instanceof CellFailure || error instanceof Divergence || error instanceof Breakdown)) throw error;
      const culprit = simulation.describe(error instanceof CellFailure ? error.cell : undefined);
      throw new ConvergenceError(
        `Step ${step} of ${steps} (t = ${time.toPrecision(6)} s) did not converge in ${culprit}: ${error.message}. ` +
          'The earlier steps are kept. Take more time steps, or raise solver.max_iterations or solver.tolerance.',
      );
    }
    yield { step, time, ...solution };
  }
}
