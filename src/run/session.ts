import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { Identity } from '../case/identity.js';
import type { Case } from '../case/schema/case.js';
import { messageOf } from '../errors.js';
import type { CellModels } from '../training/cell-models.js';
import { Mesoscale } from '../training/mesoscale.js';
import { cellsOf, columnsOf } from '../macro/model.js';
import { reconcile, sourceMark } from '../macro/reconcile.js';
import type { Simulation } from '../macro/simulation.js';
import { simulationOf } from '../macro/subject.js';
import { timeLoop } from '../macro/time-loop.js';
import type { RunRecord } from '../output/record.js';
import type { Checkpoint, ResultFolder } from '../output/result-folder.js';
import { version } from '../paths.js';
import type { Usage } from '../ranks/usage.js';
import { FieldOutput } from './fields/field-output.js';
import { Views } from './fields/views.js';
import type { Ledger } from './ledger.js';
import { reductionRecords } from '../training/reduction-records.js';
import type { RunState } from './run-state.js';
import type { Schedule } from './schedule.js';
import { iterationsOf, Tally } from './tally.js';
import { FittedRanges } from './warnings/fitted-range.js';
import { Reach } from './warnings/reach.js';

export interface Progress {
  readonly step: number;
  readonly steps: number;
  /** Simulated time, in seconds. */
  readonly time: number;
  readonly iterations: number;
}

export interface Setting {
  readonly entry: Case;
  readonly identity: Identity;
  /** Of the case's files, and of its dimensional analysis. */
  readonly warnings: readonly string[];
  readonly models: CellModels;
  readonly folder: ResultFolder;
  readonly ledger: Ledger;
  readonly schedule: Schedule;
  readonly onStep?: (progress: Progress) => void;
  readonly notify: (text: string) => void;
}

/** Rank 0's part of one run, from t = 0 or from a checkpoint, until it is complete, stopped or failed. */
export class Session {
  private tally: Tally;
  private readonly reach: Reach;
  private readonly ranges: FittedRanges;
  private readonly sources: number;
  private mesoscale: Mesoscale | undefined;
  /** The state after the last step, where rank 0 has it anyway. It becomes a checkpoint if the workers all go. */
  private unwritten: RunState | undefined;

  constructor(private readonly setting: Setting) {
    this.tally = new Tally(setting.models.model);
    this.reach = new Reach(setting.models.model);
    this.ranges = new FittedRanges(setting.models.model);
    this.sources = sourceMark(setting.models.model);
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
    for (const warning of this.warnings()) this.setting.notify(`Warning: ${warning}`);
    return this.close(this.tally.complete ? 'complete' : 'stopped');
  }

  private adopt({ step, state }: Checkpoint<RunState>): void {
    const { entry, models, ledger, notify } = this.setting;
    this.tally = new Tally(models.model, step, state);
    [this.reach.state, this.ranges.state] = [state.reach ?? {}, state.swings ?? []];
    models.choices = state.choices;
    ledger.carry(state.times);
    const wanted = entry.output.cells ?? ('cell' in entry && entry.output.fields_every);
    if (wanted && state.choices.some(({ modal, modalBasis }) => modal && !modalBasis))
      notify('This checkpoint cannot give the fields inside linear cells. For those, start again with --force.');
  }

  /** All results of a run come from one model of each cell, so a better model starts again from t = 0. */
  private async marchWithinTolerance(resumed?: RunState): Promise<void> {
    const { entry, models, folder, ledger, notify } = this.setting;
    for (let state = resumed; ; state = undefined) {
      const mesoscale = (this.mesoscale = await Mesoscale.create(models));
      const simulation = simulationOf(models.model, models.backend, mesoscale);
      if (state) {
        mesoscale.restore(state.mesoscale);
        state = await this.withPresentWindings(state, mesoscale);
      }
      if (state?.macro) simulation.restore(state.macro);
      const views = new Views(models, mesoscale.cells);
      const fields = new FieldOutput(models.model, views, folder, entry.output.fields_every, state?.peaks);
      try {
        if (!this.tally.complete) await this.march(simulation, mesoscale, fields);
        fields.writeMaps();
        return;
      } catch (error) {
        const miss = mesoscale.missOf(error);
        if (!miss) throw error;
        this.unwritten = undefined;
        ledger.enter('setup');
        notify(`At step ${this.tally.steps + 1} ${miss.message}. The run will start again with a better model.`);
        await mesoscale.release();
        await models.train(miss.composite, this.tally.time + models.model.time.dt);
        folder.start(columnsOf(models.model));
        [this.tally, this.reach.state, this.ranges.state] = [new Tally(models.model), {}, []];
      }
    }
  }

  /** A checkpoint may be of a release that laid the wires of a 3D coil otherwise. */
  private async withPresentWindings(state: RunState, { cells }: Mesoscale): Promise<RunState> {
    const { model, backend } = this.setting.models;
    const { subject } = model;
    if (!state.macro || !('space' in subject) || Math.abs((state.sources ?? 0) - this.sources) <= 1e-9 * this.sources)
      return state;
    this.setting.notify(
      'The checkpoint had other paths for the wires of its 3D coils, and its field is carried over to the present ones. ' +
        'Its rows keep their resistance, and eddy currents near the coils may jump at the next step.',
    );
    return { ...state, peaks: undefined, macro: await reconcile(backend, { ...model, subject }, cells, state.macro) };
  }

  private async march(simulation: Simulation, mesoscale: Mesoscale, fields: FieldOutput): Promise<void> {
    const { entry, models, folder, ledger, schedule, onStep } = this.setting;
    const { time } = models.model;
    await mesoscale.cells.ready();
    // The first step still counts as set-up: it builds the first factors, and warms up every rank.
    schedule.startSteps();
    const { tally } = this;
    for await (const solved of timeLoop(simulation, models.model, tally.steps, tally.lastDt)) {
      ledger.enter('output');
      const result = { ...solved, values: [...solved.values, ...(await fields.probe(solved))] };
      this.unwritten = undefined;
      folder.addStep(result);
      tally.add(result);
      await fields.add(result, tally.complete);
      await this.reach.add(result.frame, fields.views);
      this.ranges.add(result, fields.views);
      onStep?.({ step: result.step, steps: time.steps, time: result.time, iterations: iterationsOf(result) });
      // Signals are heard only between turns of the event loop.
      await yieldToEvents();
      const last = schedule.shouldStop() || tally.complete;
      if (last || schedule.checkpointIsDue(result.step, entry.output.checkpoint_every)) {
        await schedule.timeCheckpoint(async () => {
          this.unwritten = await this.stateOf(simulation, mesoscale, fields);
          this.writeCheckpoint();
          folder.writeRecord(this.record('running'));
        });
      } else if (models.ranks.elastic) this.unwritten = await this.stateOf(simulation, mesoscale, fields);
      if (last) return;
      ledger.enter();
    }
  }

  private async stateOf(simulation: Simulation, mesoscale: Mesoscale, { peaks }: FieldOutput): Promise<RunState> {
    const { identity, models, ledger } = this.setting;
    return {
      identity,
      ...this.tally.save(),
      peaks,
      reach: structuredClone(this.reach.state),
      swings: this.ranges.state,
      choices: models.choices,
      macro: simulation.save(),
      sources: this.sources,
      mesoscale: await mesoscale.save(),
      times: ledger.times(),
    };
  }

  /** Of the steps so far. */
  private warnings(): string[] {
    return [...this.reach.warnings(), ...this.ranges.warnings(), ...this.tally.warnings()];
  }

  private writeCheckpoint(): void {
    const { unwritten } = this;
    this.unwritten = undefined;
    if (unwritten) this.setting.folder.addCheckpoint(this.tally.steps, unwritten);
  }

  private async close(status: RunRecord['status'], error?: string): Promise<RunRecord> {
    const { models, folder, ledger } = this.setting;
    ledger.enter('output');
    const ranks = 1 + models.ranks.transport.links.length;
    const record = { ...this.record(status, await models.ranks.finish()), ranks, error };
    folder.writeRecord(record);
    return record;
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
      ...this.tally.summary(),
      warnings: [...this.setting.warnings, ...this.warnings()],
      ...ledger.accounts(others, this.mesoscale?.cells.moved ?? 0),
      by_rank: ranks.all.map((member) => ({
        rank: member.link.rank,
        cells: this.mesoscale?.cells.cellsOn(member) ?? 0,
        setup_s: member.seconds.setup,
        cells_s: member.seconds.cells,
      })),
      reduction: reductionRecords(models, this.mesoscale),
      case: entry,
      identity,
    };
  }
}
