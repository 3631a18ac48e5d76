// The layout of a cell's state, which travels between ranks and into checkpoints.
import { stateSizeOf } from '../fem/medium.js';
import { regionStateSize } from '../fem/operators.js';
import { levelsOf } from '../fem/step/stride.js';
import { remembers, spaceOfCell, staticTwin, type CellModel, type SolverSettings } from './model.js';

/** The doubles that each of its nonlinear regions, or each cubature, remembers. */
function memorySizes(model: CellModel): number[] {
  if ('rates' in model) return [];
  if ('cubatures' in model)
    return model.cubatures.map(({ law, dim, weights }) => stateSizeOf(law, dim, weights.length));
  return model.regions.map((region) => regionStateSize(region, model.mesh.dim));
}

/** Those of one accepted step. A state ends with them. */
export function unknownCount(model: CellModel): number {
  if ('mesh' in model) return spaceOfCell(model).free + model.mesh.dim;
  return 'rates' in model ? 2 * model.dim + model.rates.length : model.size;
}

const plainSize = (model: CellModel, { integrator }: SolverSettings): number =>
  memorySizes(model).reduce((sum, size) => sum + size, levelsOf(integrator) * unknownCount(model));

/** Those of static twins come first. */
export function stateSize(model: CellModel, settings: SolverSettings): number {
  const twins = Number(settings.cellModel === 'static') + Number(settings.scheme === 'paper' && remembers(model));
  return plainSize(model, settings) + (twins > 0 ? twins * plainSize(staticTwin(model), settings) : 0);
}

/** What each region or cubature of the dynamic cell remembers, within a state. */
export function memoriesIn(state: Float64Array, model: CellModel, settings: SolverSettings): Float64Array[] {
  let end = state.length - plainSize(model, settings);
  return memorySizes(model).map((size) => state.subarray(end, (end += size)));
}
