import { CellFailure, type CellSet } from '../cell/cell-set.js';
import { ConvergenceError } from '../errors.js';
import type { Backend } from '../fem/backend.js';
import { Divergence, type Iteration } from '../fem/newton.js';
import { Breakdown } from '../linalg/solver.js';
import { Device } from './device.js';
import { DrivenCell } from './driven-cell.js';
import type { Model, TimeGrid } from './model.js';

export interface Solution {
  /** One for each of the model's columns. */
  readonly values: readonly number[];
  readonly history: readonly Iteration[];
}

/** A device or a single cell, which takes one time step after another. */
export interface Simulation {
  /** Solves and accepts the step that ends at time t. */
  step(t: number, dt: number): Promise<Solution>;
  /** Names a cell, or the macro problem, in a message. */
  describe(cell?: number): string;
  /** A single cell has no state beyond that of its cell. */
  save?(): MacroState;
  restore?(state: MacroState): void;
}

export type MacroState = Record<'x' | 'flux', Float64Array>;

export function simulationOf({ subject, time, settings }: Model, backend: Backend, cells: CellSet): Simulation {
  return 'composite' in subject
    ? new DrivenCell(subject, time.frequency, settings.tolerance, cells)
    : new Device(backend, subject, time.frequency, settings, cells);
}

export interface Step extends Solution {
  readonly step: number;
  readonly time: number;
}

/** The steps after the first `done`. */
export async function* timeLoop(simulation: Simulation, { dt, steps }: TimeGrid, done: number): AsyncGenerator<Step> {
  for (let step = done + 1; step <= steps; step++) {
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
