import { during } from '../activity.js';
import { CellFailure } from '../cell/cell-set.js';
import type { Definition } from '../cell/factory.js';
import {
  isLinearCell,
  operatorsOfCell,
  remembers,
  spaceOfCell,
  type CellModel,
  type ModalCell,
} from '../cell/model.js';
import type { TrainedCell } from '../cell/reduced/nonlinear-reduction.js';
import { ConvergenceError } from '../errors.js';
import type { Backend } from '../fem/backend.js';
import { addScaled, rowsOf, type Matrix } from '../linalg/dense.js';
import type { Ranks } from '../ranks/ranks.js';
import {
  cellsOf,
  cellTolerance,
  compositesOf,
  dimensionOf,
  drivesOf,
  isUnderVoltage,
  type Composite,
  type Model,
} from '../macro/model.js';
import { collectSnapshots, type Trainer } from './snapshots.js';
import { alternates, isPeriodic } from '../drives/waveform.js';

/** How a composite's cells are solved. With neither model, at full order. */
export interface Choice {
  modal?: ModalCell;
  /** [H, then mode][unknown of the full cell]. A checkpoint may lack it. */
  modalBasis?: Matrix;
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

/** Periods in which a bias builds up under a voltage, as far as the first training goes. */
const SETTLING = 6;
/** Laws are odd, so opposite fields teach nothing new. This much of a period goes from peak to peak, clear of the start. */
const PEAK_TO_PEAK = 0.75;
/** With hysteresis a loop closes only a period after its first peak. */
const CLOSED_LOOP = 1.25;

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
    this.composites = compositesOf(model);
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

  /** The unknowns of the full cell, from a cell's state. Undefined if its basis is lost. */
  unknownsOf(composite: Composite, state: Float64Array): Float64Array | undefined {
    const { modal, modalBasis, trained } = this.choiceOf(composite);
    const { free, ports } = spaceOfCell(composite.cell);
    const basis = modal ? modalBasis : trained?.basis;
    if (!basis) return modal ? undefined : state.slice(-(free + ports));
    // A modal state is H, B and the amplitudes.
    const last = state.subarray(-(basis.rows + (modal ? ports : 0)));
    const amplitudes = modal ? [...last.subarray(0, ports), ...last.subarray(2 * ports)] : last;
    const x = new Float64Array(basis.columns);
    rowsOf(basis).forEach((mode, k) => addScaled(x, amplitudes[k], mode));
    return x;
  }

  /** For a run from t = 0. */
  async prepare(): Promise<void> {
    const { time, reductionTolerance } = this.model;
    for (const composite of this.composites.filter(({ cell }) => isLinearCell(cell))) {
      const { reduceLinearCell } = await import('../cell/reduced/modal-reduction.js');
      // Steps to a corner are shorter than the rest.
      const highest = (time.corners.some((corner) => corner.time > 0) ? 32 : 2) / time.dt;
      const { model, basis } = during(`Finding the modes of "${composite.name}"`, () =>
        reduceLinearCell(this.backend, operatorsOfCell(this.backend, composite.cell), 1 / time.end, highest),
      );
      Object.assign(this.choiceOf(composite), { modal: model, modalBasis: basis });
    }
    for (const composite of this.composites.filter(({ cell }) => reductionTolerance > 0 && !isLinearCell(cell))) {
      const choice = this.choiceOf(composite);
      choice.trained = this.store.load(composite);
      if (!choice.trained) await this.train(composite, 0);
    }
  }

  /** Builds a richer model than the last, which covers at least the time up to `reached`; or gives up on reduction. */
  async train(composite: Composite, reached: number): Promise<void> {
    const { subject, time } = this.model;
    const choice = this.choiceOf(composite);
    const plan = TRAININGS.at(choice.trainings);
    choice.trained = undefined;
    if (!plan) {
      this.notify(`No reduced model of "${composite.name}" keeps the tolerance, so it runs at full order.`);
      return;
    }

    choice.trainings++;
    this.notify(`Training a reduced model of "${composite.name}".`);
    const underVoltage = isUnderVoltage(this.model);
    const periodic = drivesOf(subject).every((drive) => isPeriodic(drive, time.frequency));
    const hysteretic = remembers(composite.cell);
    const mirrored =
      choice.trainings === 1 && !hysteretic && drivesOf(subject).every((drive) => alternates(drive, time.frequency));
    const periods = periodic
      ? Math.max(
          underVoltage ? SETTLING : mirrored ? PEAK_TO_PEAK : hysteretic ? CLOSED_LOOP : 1,
          reached * time.frequency + 0.5,
        )
      : Infinity;
    try {
      const snapshots = await during('Solving the cells that train the reduced model', () =>
        collectSnapshots(this, composite, plan.cells, periods / time.frequency),
      );
      const { reduceNonlinearCell } = await import('../cell/reduced/nonlinear-reduction.js');
      choice.trained = during('Building the reduced model', () =>
        reduceNonlinearCell(this.backend, composite.cell, snapshots, plan.share * cellTolerance(this.model)),
      );
      if (choice.trained) this.store.save(composite, choice.trained);
      else
        this.notify(
          `A reduced model of "${composite.name}" would be too large to save time, so it runs at full order. ` +
            'With solver.reduction_tolerance = 0 a run skips this training.',
        );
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
