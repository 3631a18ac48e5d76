import { CrossFlux, type CrossFluxState } from './warnings/cross-flux.js';
import { columnsOf, meshOf, type Model } from '../macro/model.js';
import { stepsPerPeriod } from '../drives/time-grid.js';
import type { Step } from '../macro/time-loop.js';
import { measureOf } from '../mesh/mesh.js';
import { PeriodWindow, type Body, type Steps } from '../output/last-period.js';
import type { RunRecord } from '../output/record.js';
import { settle, type Settling } from '../output/settling.js';
import { transientWarnings, type Tail } from './warnings/transient.js';

/** Part of a checkpoint. One without the optional keys is of even steps. */
export interface TallyState {
  readonly iterations: number;
  /** The rows of globals.csv over the last period, and their steps. */
  readonly rows: (readonly number[])[];
  readonly spans?: number[];
  /** The same for the period before. */
  readonly earlier?: Steps;
  readonly time?: number;
  readonly lastDt?: number;
  readonly halved?: number;
  readonly settling?: Settling;
  readonly crossFlux?: CrossFluxState;
}

/** A linear cell is solved directly, and has no iterates. */
export const iterationsOf = ({ parts }: Step): number =>
  parts.reduce((sum, { length }) => sum + (length > 0 ? length - 1 : 1), 0);

/** What the steps of a run add up to. */
export class Tally {
  time: number;
  lastDt: number;
  private iterations: number;
  private halved: number;
  private settling: Settling | undefined;
  private readonly window: PeriodWindow;
  private readonly crossFlux: CrossFlux;

  constructor(
    private readonly model: Model,
    public steps = 0,
    state: TallyState = { iterations: 0, rows: [], lastDt: 0 },
  ) {
    const { subject, time } = model;
    const regions = 'composite' in subject ? [] : subject.regions;
    const composites =
      'composite' in subject ? ['cell'] : regions.filter((region) => region.composite).map(({ name }) => name);
    const bodyOf = (name: string): Body => {
      if ('composite' in subject) return { volume: 1, density: subject.composite.density, isCell: true };
      const region = regions.find((each) => each.name === name);
      const { density } = region?.winding ? {} : (region?.composite ?? region?.material ?? {});
      return { volume: subject.depth * measureOf(meshOf(model), region?.elements), density };
    };
    this.window = new PeriodWindow(columnsOf(model), stepsPerPeriod(time), composites, bodyOf);
    [this.window.rows, this.window.spans] = [state.rows, state.spans ?? state.rows.map(() => 1)];
    if (state.earlier) this.window.earlier = state.earlier;
    [this.iterations, this.halved, this.lastDt] = [state.iterations, state.halved ?? 0, state.lastDt ?? time.dt];
    [this.time, this.settling] = [state.time ?? steps * time.dt, state.settling];
    this.crossFlux = new CrossFlux(model);
    if (state.crossFlux) this.crossFlux.state = state.crossFlux;
  }

  /** At the end time, or periodic. */
  get complete(): boolean {
    return this.steps === this.model.time.steps || this.periodic;
  }

  private get periodic(): boolean {
    return (this.settling?.distance ?? Infinity) <= (this.model.time.untilPeriodic ?? -1);
  }

  add(step: Step): void {
    const { window, model } = this;
    [this.steps, this.time, this.lastDt] = [step.step, step.time, step.lastDt];
    this.iterations += iterationsOf(step);
    if (step.parts.length > 1) this.halved++;
    window.add(step.values, step.dt / model.time.dt);
    this.crossFlux.add(step.frame, step.dt);
    if (model.time.untilPeriodic === undefined) this.settling = undefined;
    else if (step.endsPeriod) this.settling = settle(window.columns, this.settling, [...window.rows]);
  }

  save(): TallyState {
    const { iterations, time, lastDt, halved, settling, window } = this;
    return {
      iterations,
      time,
      lastDt,
      halved,
      settling,
      rows: [...window.rows],
      spans: [...window.spans],
      earlier: { rows: [...window.earlier.rows], spans: [...window.earlier.spans] },
      crossFlux: structuredClone(this.crossFlux.state),
    };
  }

  warnings(): string[] {
    return [...this.crossFlux.warnings(), ...(this.complete && !this.periodic ? this.unsettled() : [])];
  }

  summary(): Pick<RunRecord, 'steps' | 'macro_iterations' | 'halved_steps' | 'last_period' | 'periodic'> {
    return {
      steps: this.steps,
      macro_iterations: this.iterations,
      halved_steps: this.halved,
      last_period: this.window.summary(),
      ...(this.model.time.untilPeriodic === undefined
        ? {}
        : { periodic: { reached: this.periodic, distance: this.settling?.distance } }),
    };
  }

  private unsettled(): string[] {
    const { model, window } = this;
    if (model.time.untilPeriodic !== undefined)
      return ['the run ended before it was periodic. Raise time.periods, and go on with --resume.'];
    const spans = [...window.earlier.spans, ...window.spans].map((span) => span / stepsPerPeriod(model.time));
    const start = -spans.reduce((sum, span) => sum + span, 0);
    // A checkpoint may lack the period before.
    if (start > -1.25 && this.time * model.time.frequency > 1e-3 - start) return [];
    let time = start;
    const tail: Tail = {
      start,
      times: spans.map((span) => (time += span)),
      rows: [...window.earlier.rows, ...window.rows],
    };
    return transientWarnings(model, tail);
  }
}
