import { isLinearCell, type SolverSettings } from '../cell/model.js';
import { cellsOf, type DrivenCellModel, type Model, type TimeGrid } from '../macro/model.js';
import { loadDevice } from './device.js';
import { readToml } from './files.js';
import { Materials } from './materials.js';
import { readReducedModel } from './model-store.js';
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
  const composite = materials.get('cell.material', material);
  if ('law' in composite)
    refuse(context, 'cell.material', `"${material}" is not a cell. Name a material with law = "cell".`);
  const { dim } = composite.cell.mesh;
  for (const key of ['amplitude', 'offset', 'phase_deg'] as const) {
    if (field[key].length < dim) refuse(context, `cell.field.${key}`, 'the cell is 3D, so give three components.');
    if (key !== 'phase_deg' && field[key].slice(dim).some((z) => z !== 0)) {
      refuse(context, `cell.field.${key}`, 'the field of a 2D cell lies in its plane. Set the z component to 0.');
    }
  }
  const components = field.amplitude.slice(0, dim);
  return {
    composite,
    field: components.map((amplitude, a) => ({ amplitude, offset: field.offset[a], phaseDegrees: field.phase_deg[a] })),
  };
}

/** Newton's method need not be more than this many times as exact as reduced cells. */
const NEWTON_MARGIN = 100;

function withReduction({ notify }: Context, model: Model, reductionTolerance: number): Model {
  const { settings } = model;
  const nonlinear = [...new Set(cellsOf(model))].filter(({ cell }) => !isLinearCell(cell));
  if (reductionTolerance === 0 || nonlinear.length === 0) return model;
  if (settings.scheme === 'paper' || settings.cellModel === 'static') {
    notify("The paper's scheme and static cells run at full order, so solver.reduction_tolerance has no effect.");
    return model;
  }
  // Refuses a stale file before any work.
  nonlinear.forEach(readReducedModel);
  const tolerance = Math.max(settings.tolerance, reductionTolerance / NEWTON_MARGIN);
  return { ...model, reductionTolerance, settings: { ...settings, tolerance } };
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
  return {
    entry,
    model: withReduction(
      context,
      { subject, time, settings: solverSettings(entry.solver), reductionTolerance: 0 },
      entry.solver.reduction_tolerance,
    ),
  };
}
