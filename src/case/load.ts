import type { SolverSettings } from '../cell/model.js';
import type { DrivenCellModel, Model, TimeGrid } from '../macro/model.js';
import { loadDevice } from './device.js';
import { readToml } from './files.js';
import { Materials } from './materials.js';
import { applyOverrides, type Overrides } from './overrides.js';
import { refuse, type Context } from './regions.js';
import { cellCase, deviceCase, type Case, type CellCase } from './schema.js';
import { validate } from './validation.js';

function timeGrid(context: Context, { frequency, steps_per_period, periods, end, steps }: Case['time']): TimeGrid {
  if (steps_per_period !== undefined && periods !== undefined && (end ?? steps) === undefined) {
    const count = Math.max(1, Math.ceil(periods * steps_per_period - 1e-6));
    return { frequency, dt: 1 / (frequency * steps_per_period), steps: count };
  }
  if (end !== undefined && steps !== undefined && (steps_per_period ?? periods) === undefined) {
    return { frequency, dt: end / steps, steps };
  }
  return refuse(context, 'time', 'give either "steps_per_period" and "periods", or "end" and "steps".');
}

function solverSettings({
  scheme,
  cell_model,
  backend,
  tolerance,
  max_iterations,
  paper,
}: Case['solver']): SolverSettings {
  const { cell_residual: cellResidual, ...tests } = paper;
  return {
    scheme,
    cellModel: cell_model,
    backend,
    tolerance,
    maxIterations: max_iterations,
    paper: { ...tests, cellResidual },
  };
}

function loadDrivenCell(
  context: Context,
  { material, field }: CellCase['cell'],
  materials: Materials,
): DrivenCellModel {
  const cell = materials.get('cell.material', material);
  if ('law' in cell)
    refuse(context, 'cell.material', `"${material}" is not a cell. Name a material with law = "cell".`);
  const { dim } = cell.mesh;
  for (const key of ['amplitude', 'offset', 'phase_deg'] as const) {
    if (field[key].length < dim) refuse(context, `cell.field.${key}`, 'the cell is 3D, so give three components.');
    if (key !== 'phase_deg' && field[key].slice(dim).some((z) => z !== 0)) {
      refuse(context, `cell.field.${key}`, 'the field of a 2D cell lies in its plane. Set the z component to 0.');
    }
  }
  const components = field.amplitude.slice(0, dim);
  return {
    cell,
    field: components.map((amplitude, a) => ({ amplitude, offset: field.offset[a], phaseDegrees: field.phase_deg[a] })),
  };
}

/** Reads a case and its meshes, and checks all that can be checked without solving. `entry` is the case with its defaults. */
export function loadCase(context: Context, overrides: Overrides = {}): { entry: Case; model: Model } {
  const content = readToml(context.file);
  applyOverrides(content, overrides);
  const entry = validate<Case>('cell' in content ? cellCase : deviceCase, content, context.file);
  const time = timeGrid(context, entry.time);
  const materials = new Materials(context, entry.materials);
  const subject =
    'cell' in entry ? loadDrivenCell(context, entry.cell, materials) : loadDevice(context, entry, materials);
  return { entry, model: { subject, time, settings: solverSettings(entry.solver) } };
}
