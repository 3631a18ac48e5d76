import { during } from '../activity.js';
import { isLinearCell, remembers, type SolverSettings } from '../cell/model.js';
import { loadBackend } from '../fem/backend.js';
import { compositesOf, drivesOf, type DrivenCellModel, type Model } from '../macro/model.js';
import { MOST_CORNERS, timeGrid, type TimeGrid } from '../drives/time-grid.js';
import { isPeriodic, type Waveform } from '../drives/waveform.js';
import { refuse, type Context } from './context.js';
import { loadDevice } from './device.js';
import { bandwidth, loadField, type Clock } from './drives.js';
import { identityOf, type Identity } from './identity.js';
import { readWithMaterials } from './include.js';
import { Materials } from './materials.js';
import { readReducedModel } from './model-store.js';
import type { Overrides } from './overrides.js';
import { loadPoints } from './points.js';
import { cellCase, deviceCase, type Case, type CellCase } from './schema/case.js';
import { warnOfUnused } from './unused.js';
import { validate } from './validation.js';

/** The length and the number of the even steps. */
function evenSteps(
  context: Context,
  { frequency, steps_per_period, periods, end, steps }: Case['time'],
): [number, number] {
  if (steps_per_period !== undefined && periods !== undefined && (end ?? steps) === undefined) {
    if (periods * steps_per_period > 1e9) refuse(context, 'time.periods', 'the limit is a billion steps.');
    return [1 / (frequency * steps_per_period), Math.max(1, Math.ceil(periods * steps_per_period - 1e-6))];
  }
  if (end !== undefined && steps !== undefined && (steps_per_period ?? periods) === undefined)
    return [end / steps, steps];
  return refuse(context, 'time', 'give either "steps_per_period" and "periods", or "end" and "steps".');
}

function loadTime(context: Context, entry: Case['time'], drives: readonly Waveform[]): TimeGrid {
  const { frequency, until_periodic: untilPeriodic } = entry;
  const [dt, count] = evenSteps(context, entry);
  const grid =
    timeGrid(frequency, dt, count, drives) ??
    refuse(
      context,
      'time',
      `the drives have more than ${MOST_CORNERS / 1e6} million corners in this time. Make the run shorter.`,
    );
  if (grid.steps > 3 * count)
    context.notify(`The corners of the drives add ${grid.steps - count} steps to the ${count} even ones.`);
  if (untilPeriodic !== undefined && entry.periods === undefined)
    refuse(context, 'time.until_periodic', 'give "steps_per_period", and "periods" as the most to run.');
  if (untilPeriodic !== undefined && !drives.every((drive) => isPeriodic(drive, frequency)))
    refuse(context, 'time.until_periodic', 'a table does not repeat at time.frequency. Let it span one period.');
  return { ...grid, untilPeriodic };
}

function solverSettings({ solver, time }: Case): SolverSettings {
  const { scheme, cell_model: cellModel, backend, tolerance, max_iterations: maxIterations } = solver;
  const { cell_residual: cellResidual, ...tests } = solver.paper;
  return {
    scheme,
    cellModel,
    integrator: time.integrator,
    backend,
    tolerance,
    maxIterations,
    paper: { ...tests, cellResidual },
  };
}

function loadDrivenCell(
  context: Context,
  { material, field, flux }: CellCase['cell'],
  materials: Materials,
  clock: Clock,
): DrivenCellModel {
  const drive = field ?? flux;
  if (!drive || (field && flux))
    refuse(context, 'cell', 'give either "field", which imposes H, or "flux", which imposes B.');
  const composite = materials.sample('cell.material', material, bandwidth(drive, clock));
  const imposes = field ? 'H' : 'B';
  return { composite, imposes, field: loadField(context, imposes, drive, clock, composite.cell.mesh.dim) };
}

/** Newton's method need not be more than this many times as exact as reduced cells. */
const NEWTON_MARGIN = 100;

function withReduction({ notify }: Context, model: Model, { solver, output }: Case): Model {
  const reductionTolerance = solver.reduction_tolerance;
  const { settings } = model;
  const nonlinear = compositesOf(model).filter(({ cell }) => !isLinearCell(cell));
  if (reductionTolerance === 0 || nonlinear.length === 0) return model;
  if (settings.scheme === 'paper' || settings.cellModel === 'static') {
    notify(
      "Warning: the paper's scheme and static cells run at full order, so solver.reduction_tolerance has no effect.",
    );
    return model;
  }
  const hysteretic = nonlinear.some(({ cell }) => remembers(cell));
  const inside = 'B and the hysteresis loss are not known inside a reduced cell';
  if (hysteretic && 'composite' in model.subject && (model.probes.length > 0 || output.fields_every)) {
    notify(`Warning: ${inside}, so with probes or fields this cell runs at full order.`);
    return model;
  }
  if (hysteretic && model.watched.length > 0)
    notify(
      `Warning: ${inside}, so the files of output.cells lack them. For those, set solver.reduction_tolerance = 0.`,
    );
  // Refuses a stale file before any work.
  nonlinear.forEach(readReducedModel);
  const tolerance = Math.max(settings.tolerance, reductionTolerance / NEWTON_MARGIN);
  return { ...model, reductionTolerance, settings: { ...settings, tolerance } };
}

/** A case with its defaults, and with the materials that it takes from elsewhere. */
export function readCase(context: Context, overrides: Overrides = {}): Case {
  const content = readWithMaterials(context, overrides);
  return validate<Case>('cell' in content ? cellCase : deviceCase, content, context.file);
}

export interface LoadedCase {
  readonly entry: Case;
  readonly model: Model;
  readonly identity: Identity;
}

/** Reads a case, its meshes and its tables, and checks all that can be checked without solving. */
export async function loadCase(context: Context, overrides: Overrides = {}): Promise<LoadedCase> {
  const entry = readCase(context, overrides);
  const [dt, count] = evenSteps(context, entry.time);
  const clock = { frequency: entry.time.frequency, dt, end: dt * count };
  const materials = new Materials(context, entry.materials);
  // Only the path of a coil in 3D takes a solve, so other cases are checked without building an addon.
  const winds = 'coils' in entry && Object.values(entry.coils).some(({ region }) => region);
  const libraries = await loadBackend(winds && entry.solver.backend !== 'reference' ? 'auto' : 'reference');
  const subject = during('Setting up the case', () =>
    'cell' in entry
      ? loadDrivenCell(context, entry.cell, materials, clock)
      : loadDevice(context, entry, materials, clock, libraries),
  );
  const time = loadTime(context, entry.time, drivesOf(subject));
  const exact = {
    subject,
    time,
    ...loadPoints(context, entry.output, subject),
    settings: solverSettings(entry),
    reductionTolerance: 0,
  };
  const model = withReduction(context, exact, entry);
  warnOfUnused(context, entry, model, overrides);
  return { entry, model, identity: identityOf(entry, model, materials.ordinaries) };
}
