import { CellFailure } from '../cell/cell-set.js';
import type { Definition } from '../cell/factory.js';
import { isLinearCell, type CellModel, type ModalCell } from '../cell/model.js';
import type { TrainedCell } from '../cell/nonlinear-reduction.js';
import { ConvergenceError } from '../errors.js';
import type { Backend } from '../fem/backend.js';
import type { Ranks } from '../ranks/ranks.js';
import { cellsOf, dimensionOf, stepsPerPeriod, type Composite, type Model } from './model.js';
import { collectSnapshots, type Trainer } from './training.js';

/** How a composite's cells are solved. With neither model, at full order. */
export interface Choice {
  modal?: ModalCell;
  trained?: TrainedCell;
  /** Times that this run has trained it. */
  trainings: number;
}

/** Where reduced models are kept between runs. */
export interface ModelStore {
  load(composite: Composite): TrainedCell | undefined;
  save(composite: Composite, trained: TrainedCell): void;
}

/** Each training takes more cells, and aims at a smaller share of the tolerance. After the last comes full order. */
const TRAININGS = [
  { cells: 16, share: 1 },
  { cells: 24, share: 1 / 3 },
  { cells: 32, share: 1 / 10 },
];

/** Chooses and builds the model of each composite's cell. */
export class CellModels implements Trainer {
  readonly composites: Composite[];
  /** In the order of the composites. A checkpoint keeps them, since the cells' states are in their coordinates. */
  choices: Choice[];
  private readonly definitions = new Map<CellModel, Definition>();

  constructor(
    readonly model: Model,
    readonly backend: Backend,
    readonly ranks: Ranks,
    private readonly store: ModelStore,
    private readonly notify: (text: string) => void,
    readonly signal?: AbortSignal,
  ) {
    this.composites = [...new Set(cellsOf(model))];
    this.choices = this.composites.map(() => ({ trainings: 0 }));
  }

  choiceOf(composite: Composite): Choice {
    return this.choices[this.composites.indexOf(composite)];
  }

  exact(composite: Composite): Definition {
    return this.definitionOf(composite, this.choiceOf(composite).modal ?? composite.cell);
  }

  current(composite: Composite): Definition {
    const { trained } = this.choiceOf(composite);
    return trained ? this.definitionOf(composite, trained.model) : this.exact(composite);
  }

  /** For a run from t = 0. */
  async prepare(): Promise<void> {
    const { time, reductionTolerance } = this.model;
    for (const composite of this.composites.filter(({ cell }) => isLinearCell(cell))) {
      const { reduceLinearCell } = await import('../cell/modal-reduction.js');
      this.choiceOf(composite).modal = reduceLinearCell(this.backend, composite.cell, time.dt, time.dt * time.steps);
    }
    for (const composite of this.composites.filter(({ cell }) => reductionTolerance > 0 && !isLinearCell(cell))) {
      const choice = this.choiceOf(composite);
      choice.trained = this.store.load(composite);
      if (!choice.trained) await this.train(composite, 0);
    }
  }

  /** Builds a richer model than the last, which covers at least the steps up to `step`; or gives up on reduction. */
  async train(composite: Composite, step: number): Promise<void> {
    const { time, reductionTolerance } = this.model;
    const choice = this.choiceOf(composite);
    const plan = TRAININGS.at(choice.trainings);
    choice.trained = undefined;
    if (!plan) {
      this.notify(`No reduced model of "${composite.name}" keeps the tolerance, so it runs at full order.`);
      return;
    }

    choice.trainings++;
    this.notify(`Training a reduced model of "${composite.name}".`);
    const period = stepsPerPeriod(time);
    const steps = Math.min(time.steps, Math.ceil(Math.max(period, step + period / 2) - 1e-6));
    try {
      const snapshots = await collectSnapshots(this, composite, plan.cells, steps);
      const { reduceNonlinearCell } = await import('../cell/nonlinear-reduction.js');
      choice.trained = reduceNonlinearCell(this.backend, composite.cell, snapshots, plan.share * reductionTolerance);
      this.store.save(composite, choice.trained);
    } catch (error) {
      if (!(error instanceof CellFailure || error instanceof ConvergenceError)) throw error;
      this.notify(`Training did not converge, so "${composite.name}" runs at full order.`);
    }
  }

  /** The same object for the same model, so that each rank prepares it once. */
  private definitionOf(composite: Composite, model: CellModel): Definition {
    const definition = this.definitions.get(model) ?? {
      model,
      dim: dimensionOf(this.model),
      settings: this.model.settings,
      lone: cellsOf(this.model).filter((each) => each === composite).length === 1,
    };
    this.definitions.set(model, definition);
    return definition;
  }
}
