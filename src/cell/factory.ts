import { loadBackend } from '../fem/backend.js';
import { termOf } from '../fem/medium.js';
import type { WeakForm } from '../fem/operators.js';
import { Workspace } from '../fem/step/workspace.js';
import { densePattern, withoutZeros } from '../linalg/sparse.js';
import { measureOf, type Dimension } from '../mesh/mesh.js';
import type { LocalCells } from './cell-set.js';
import { DifferencedCells } from './differenced-cells.js';
import { ModalCells } from './reduced/modal-cells.js';
import {
  operatorsOfCell,
  remembers,
  staticTwin,
  type CellModel,
  type ReducedCell,
  type SolverSettings,
} from './model.js';
import { NewtonCells } from './newton-cells.js';
import { StaticCells } from './static-cells.js';

/** Makes so many cells at rest. The sets that it makes share work space, and so must be solved one at a time. */
export type CellFactory = (count: number) => LocalCells;

/** All that a rank needs to know of a composite. */
export interface Definition {
  readonly model: CellModel;
  readonly dim: Dimension;
  readonly settings: SolverSettings;
  /** There is only one such cell, so lanes would be wasted. */
  readonly lone: boolean;
}

function reducedForm({ dim, size, mass, curl, cubatures }: ReducedCell): WeakForm {
  const pattern = densePattern(size);
  return {
    size,
    free: size - dim,
    pattern,
    total: {
      M: withoutZeros(pattern, mass),
      C: withoutZeros(pattern, curl),
      nonlinear: cubatures.map((cubature) => termOf(cubature, cubature.law).term),
    },
    linearPart: (tau) => mass.map((value, p) => value + tau * curl[p]),
  };
}

async function plainFactory(model: CellModel, { settings, lone }: Definition): Promise<CellFactory> {
  if ('rates' in model) return (count) => new ModalCells(model, count, settings.integrator);
  const backend = await loadBackend(settings.backend);
  const [form, volume] =
    'mesh' in model ? [operatorsOfCell(backend, model), measureOf(model.mesh)] : [reducedForm(model), model.volume];
  const workspace = new Workspace(backend, lone ? backend.scalar : backend.lanes, form);
  return (count) => new NewtonCells(workspace, volume, count, settings);
}

/** Does the work that all cells of a composite share: their space, element data and elimination order. */
export async function cellFactory(definition: Definition): Promise<CellFactory> {
  const { model, dim, settings } = definition;
  const dynamic = await plainFactory(model, definition);
  if (settings.cellModel === 'dynamic' && settings.scheme === 'monolithic') return dynamic;
  const statics = await plainFactory(staticTwin(model), definition);
  return (count) => {
    const cells =
      settings.cellModel === 'static'
        ? new StaticCells(statics(count), dynamic(count), settings.tolerance)
        : dynamic(count);
    return settings.scheme === 'paper' ? new DifferencedCells(cells, statics(count), dim, remembers(model)) : cells;
  };
}
