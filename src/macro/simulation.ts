import type { CellSet } from '../cell/cell-set.js';
import type { Backend } from '../fem/backend.js';
import type { Iteration } from '../fem/newton.js';
import type { Level } from '../fem/problem.js';
import type { Stride } from '../fem/stride.js';
import { Device } from './device.js';
import { DrivenCell } from './driven-cell.js';
import type { Model } from './model.js';

/** What the fields of an accepted step can be rebuilt from. Its arrays may change with the next step. */
export interface Frame {
  /** The device's unknowns. */
  readonly x: Float64Array;
  /** H and B as [cell][dim], and the loss density of each cell. */
  readonly H: Float64Array;
  readonly B: Float64Array;
  readonly joule: Float64Array;
  /** ∫ h·b, and the loss outside the coils if there is any, else in them. */
  readonly energy: number;
  readonly loss: number;
}

export interface Solution {
  /** One for each of the model's columns, but for the probes. */
  readonly values: readonly number[];
  readonly frame: Frame;
}

/** The last accepted step, and for BDF2 the one before. */
export interface MacroState extends Level {
  readonly older?: Level;
}

/** A device or a single cell, which takes one time step after another. */
export interface Simulation {
  /** Solves the step that ends at time t. If that fails, another can be tried in its place. */
  solve(t: number, stride: Stride, tolerance: number): Promise<readonly Iteration[]>;
  accept(): Promise<Solution>;
  /** Names a cell, or the macro problem, in a message. */
  describe(cell?: number): string;
  /** A single cell has no state beyond that of its cell. */
  save?(): MacroState;
  restore?(state: MacroState): void;
}

export function simulationOf({ subject, settings }: Model, backend: Backend, cells: CellSet): Simulation {
  return 'composite' in subject ? new DrivenCell(subject, cells) : new Device(backend, subject, settings, cells);
}
