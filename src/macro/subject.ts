import type { CellSet } from '../cell/cell-set.js';
import type { Backend } from '../fem/backend.js';
import { Device } from './device.js';
import { DrivenCell } from './driven-cell.js';
import type { Model } from './model.js';
import type { Simulation } from './simulation.js';

export function simulationOf({ subject, settings }: Model, backend: Backend, cells: CellSet): Simulation {
  return 'composite' in subject
    ? new DrivenCell(backend, subject, settings, cells)
    : new Device(backend, subject, settings, cells);
}
