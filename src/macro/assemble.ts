import { isLinearCell, type CellModel, type MeshedCell } from '../cell/model.js';
import type { Backend } from '../fem/backend.js';
import type { Ranks } from '../ranks/ranks.js';
import { Device } from './device.js';
import { DrivenCell } from './driven-cell.js';
import { cellsOf, dimensionOf, type Model } from './model.js';
import type { Simulation } from './simulation.js';

/** Hands the model's cells to the ranks, and builds its macro problem while they build theirs. */
export async function assemble(model: Model, backend: Backend, ranks: Ranks): Promise<Simulation> {
  const { subject, time, settings } = model;
  const meshed = cellsOf(model);
  const reduced = new Map<MeshedCell, CellModel>();
  for (const cell of new Set(meshed.filter(isLinearCell))) {
    const { reduceLinearCell } = await import('../cell/reduction.js');
    reduced.set(cell, reduceLinearCell(backend, cell, time.dt, time.dt * time.steps));
  }
  const cells = ranks.distribute(
    meshed.map((cell) => reduced.get(cell) ?? cell),
    dimensionOf(model),
    settings,
  );
  return 'cell' in subject
    ? new DrivenCell(subject, time.frequency, settings.tolerance, cells)
    : new Device(backend, subject, time.frequency, settings, cells);
}
