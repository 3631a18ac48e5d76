import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { Identity } from '../case/identity.js';
import type { Case } from '../case/schema.js';
import { messageOf } from '../errors.js';
import type { CellModels, Choice } from '../macro/cell-models.js';
import { Mesoscale, ToleranceMissed, type SavedMesoscale } from '../macro/mesoscale.js';
import { cellsOf, columnsOf, stepsPerPeriod } from '../macro/model.js';
import { simulationOf, timeLoop, type MacroState, type Simulation } from '../macro/simulation.js';
import { PeriodWindow } from '../output/last-period.js';
import type { ReductionRecord, RunRecord } from '../output/record.js';
import type { Checkpoint, ResultFolder } from '../output/result-folder.js';
import { version } from '../paths.js';
import type { Usage } from '../ranks/usage.js';
import type { Ledger, Times } from './ledger.js';
import type { Schedule } from './schedule.js';

export interface Progress {
  readonly step: number;
  readonly steps: number;
  /** Simulated time, in seconds. */
  readonly time: number;
  readonly iterations: number;
}

/** What a checkpoint holds. It is a stored format: see docs/results.md. */
export interface RunState {
  readonly identity: Identity;
  readonly iterations: number;
  readonly times: Times;
  /** The rows of globals.csv over the last period. */
  readonly rows: (readonly number[])[];
  readonly choices: Choice[];
  readonly macro?: MacroState;
  readonly mesoscale: SavedMesoscale;
}

export interface Setting {
  readonly entry: Case;
  readonly identity: Identity;
  readonly models: CellModels;
  readonly folder: ResultFolder;
  readonly ledger: Ledger;
  readonly schedule: Schedule;
  readonly onStep?: (progress: Progress) => void;
  readonly notify: (text: string) => void;
}

/** Rank 0's part of one run, from t = 0 or from a checkpoint, until it is complete, stopped or failed. */
export class Session {
  private steps = 0;
  private iterations = 0;
  private readonly window: PeriodWindow;
  private mesoscale: Mesoscale | undefined;
  /** The state after the last step, where rank 0 has it anyway. It becomes a checkpoint if the workers all go. */
  private unwritten: RunState | undefined;

  constructor(private readonly setting: Setting) {
    const { model } = setting.models;
    const { subject } = model;
    const composites =
      'composite' in subject ? ['cell'] : subject.regions.filter((region) => region.composite).map(({ name }) => name);
    this.window = new PeriodWindow(columnsOf(model), stepsPerPeriod(model.time), composites);
  }

  async run(checkpoint?: Checkpoint<RunState>): Promise<RunRecord> {
    const { models, folder } = this.setting;
    if (checkpoint) this.adopt(checkpoint);
    // The record comes first: it tells a later --resume whose tables these are.
    folder.writeRecord(this.record('running'));
    try {
      if (checkpoint) folder.rewind(checkpoint);
      else {
        folder.start(columnsOf(models.model));
        await models.prepare();
      }
      await this.marchWithinTolerance(checkpoint?.state);
    } catch (error) {
      this.writeCheckpoint();
      if (!models.signal?.aborted || error !== models.signal.reason) {
        // On a full disk the record may fail too, and the first error is the one to report.
        await this.close('failed', messageOf(error)).catch(() => undefined);
        throw error;
      }
    }
    return this.close(this.steps === models.model.time.steps ? 'complete' : 'stopped');
  }

  private adopt({ step, state }: Checkpoint<RunState>): void {
    [this.steps, this.iterations, this.window.rows] = [step, state.iterations, state.rows];
    this.setting.models.choices = state.choices;
    this.setting.ledger.carry(state.times);
  }

  /** All results of a run come from one model of each cell, so a better model starts again from t = 0. */
  private async marchWithinTolerance(resumed?: RunState): Promise<void> {
    const { models, folder, ledger, notify } = this.setting;
    for (let state = resumed; ; state = undefined) {
      const mesoscale = (this.mesoscale = await Mesoscale.create(models));
      const simulation = simulationOf(models.model, models.backend, mesoscale);
      if (state) mesoscale.restore(state.mesoscale);
      if (state?.macro) simulation.restore?.(state.macro);
      try {
        await this.march(simulation, mesoscale);
        return;
      } catch (error) {
        if (!(error instanceof ToleranceMissed)) throw error;
        this.unwritten = undefined;
        ledger.enter('setup');
        notify(`At step ${this.steps + 1} ${error.message}. The run will start again with a better model.`);
        await mesoscale.release();
        await models.train(error.composite, this.steps + 1);
        folder.start(columnsOf(models.model));
        [this.steps, this.iterations, this.window.rows] = [0, 0, []];
      }
    }
  }

  private async march(simulation: Simulation, mesoscale: Mesoscale): Promise<void> {
    const { entry, models, folder, ledger, schedule, onStep } = this.setting;
    const { time } = models.model;
    await mesoscale.cells.ready();
    // The first step still counts as set-up: it builds the first factors, and warms up every rank.
    schedule.startSteps();
    for await (const result of timeLoop(simulation, time, this.steps)) {
      // A linear cell is solved directly, and has no history.
      const iterations = result.history.length > 0 ? result.history.length - 1 : 1;
      ledger.enter('output');
      this.unwritten = undefined;
      folder.addStep(result);
      this.window.add(result.values);
      [this.steps, this.iterations] = [result.step, this.iterations + iterations];
      onStep?.({ step: result.step, steps: time.steps, time: result.time, iterations });
      // Signals are heard only between turns of the event loop.
      await yieldToEvents();
      const last = schedule.shouldStop() || result.step === time.steps;
      if (last || schedule.checkpointIsDue(result.step, entry.output.checkpoint_every)) {
        await schedule.timeCheckpoint(async () => {
          this.unwritten = await this.stateOf(simulation, mesoscale);
          this.writeCheckpoint();
          folder.writeRecord(this.record('running'));
        });
      } else if (models.ranks.elastic) this.unwritten = await this.stateOf(simulation, mesoscale);
      if (last) return;
      ledger.enter();
    }
  }

  private async stateOf(simulation: Simulation, mesoscale: Mesoscale): Promise<RunState> {
    const { identity, models, ledger } = this.setting;
    return {
      identity,
      iterations: this.iterations,
      rows: [...this.window.rows],
      choices: models.choices,
      macro: simulation.save?.(),
      mesoscale: await mesoscale.save(),
      times: ledger.times(),
    };
  }

  private writeCheckpoint(): void {
    const { unwritten } = this;
    this.unwritten = undefined;
    if (unwritten) this.setting.folder.addCheckpoint(this.steps, unwritten);
  }

  private async close(status: RunRecord['status'], error?: string): Promise<RunRecord> {
    const { models, folder, ledger } = this.setting;
    ledger.enter('output');
    const ranks = 1 + models.ranks.transport.links.length;
    const record = { ...this.record(status, await models.ranks.finish()), ranks, error };
    folder.writeRecord(record);
    return record;
  }

  private reductions(): Record<string, ReductionRecord> {
    const { models } = this.setting;
    const reduced = models.composites.filter(
      (composite) => !models.choiceOf(composite).modal && models.model.reductionTolerance > 0,
    );
    return Object.fromEntries(
      reduced.map((composite): [string, ReductionRecord] => {
        const { trained: { model } = {}, trainings } = models.choiceOf(composite);
        const errors = (model && this.mesoscale?.observedErrors(composite)) ?? { B: 0, dB: 0, joule: 0, magnetic: 0 };
        const points = model?.cubatures.reduce((sum, { weights }) => sum + weights.length, 0) ?? 0;
        const sizes = { modes: model ? model.size - model.dim : 0, points };
        const observed = { observed_error: Math.max(...Object.values(errors)), observed_errors: errors };
        return [composite.name, { order: model ? 'reduced' : 'full', trainings, ...sizes, ...observed }];
      }),
    );
  }

  private record(status: RunRecord['status'], others: readonly Usage[] = []): RunRecord {
    const { entry, identity, models, ledger } = this.setting;
    const { model, backend, ranks } = models;
    return {
      version: 1,
      mesoflux: version,
      status,
      transport: ranks.transport.name,
      ranks: 1 + ranks.transport.links.length,
      backend: backend.name === 'reference' ? 'reference' : 'native',
      kernels: backend.name,
      cholmod: backend.cholmod !== undefined,
      cells: cellsOf(model).length,
      steps: this.steps,
      macro_iterations: this.iterations,
      ...ledger.accounts(others, this.mesoscale?.cells.moved ?? 0),
      by_rank: ranks.all.map((member) => ({
        rank: member.link.rank,
        cells: this.mesoscale?.cells.cellsOn(member) ?? 0,
        setup_s: member.seconds.setup,
        cells_s: member.seconds.cells,
      })),
      last_period: this.window.summary(),
      reduction: this.reductions(),
      case: entry,
      identity,
    };
  }
}
