// The rounds of a fit. Each optimises the stand-in, after finding anew by what factors that errs.
import { during } from '../../activity.js';
import { refuse } from '../../case/context.js';
import type { LossRow, Measurements } from '../../case/measurements/types.js';
import type { Backend } from '../../fem/backend.js';
import { makeLaw } from '../../materials/law.js';
import { cellLosses, ladderLosses } from '../loss/batches.js';
import { totalOf } from '../loss/periodic.js';
import type { Specimen } from '../loss/specimen.js';
import type { Candidate } from './candidate.js';
import { probesOf, spreadRatios, staticRatios, workOf, type Factors } from './corrections.js';
import type { Given } from './given.js';
import { guessOf, USUAL_CONDUCTIVITY } from './guess.js';
import { leastSquares } from './least-squares.js';
import type { ImposedLoop } from './loops.js';
import { misfit, Rough, staticsOf, type Statics, type Targets } from './misfit.js';
import { greatest, sum } from './samples.js';
import { geometryOf, ladderOf, shellsFor, specimenWith, type Geometry } from './stand-in.js';
import { Unknowns } from './unknowns.js';

/** A model's errors hang together, so that many rows tell no more than about this many independent ones. */
const INDEPENDENT_ROWS = 100;
/** Of the relative error: what the first round reckons with, and the least that any does. */
const NOISE = { first: 0.1, least: 0.01 };
/** In each stroke of a probe of the real cell. */
const PROBE_STEPS = 4;
/** For the probes of one round: see `workOf`. */
const PROBE_WORK = 2.5e5;

/** A row's loss in its own unit, and its H. */
export type Prediction = Factors;

export const inUnitOf = ({ unit }: LossRow, { density = NaN }: Specimen, loss: number): number =>
  unit === 'W/kg' ? loss / density : loss;

export class Search {
  private x: readonly number[];
  private noise = NOISE.first;
  /** By what the real cell differs from a converged ladder. */
  private ofCell = new Map<LossRow, Factors>();
  private ofStatics: (H: number) => Statics = () => ({ B: 1, mu: 1 });

  private constructor(
    private readonly backend: Backend,
    private readonly given: Given,
    private readonly data: Measurements,
    private readonly threads: number,
    private readonly unknowns: Unknowns,
    public geometry: Geometry,
    public specimen: Specimen,
  ) {
    this.x = Array.from({ length: unknowns.count }, () => 0);
  }

  static async begin(backend: Backend, given: Given, data: Measurements, threads: number): Promise<Search> {
    const { context, grain, mostFill = 1, conductivity = USUAL_CONDUCTIVITY } = given;
    const law = makeLaw(1000);
    const specimen = specimenWith(given, { law, conductivity, fill: 0.95 * mostFill }, highestFrequency(data));
    if (!specimen.density && data.losses.some(({ unit }) => unit === 'W/kg'))
      refuse(context, `materials.${grain}.density`, 'the losses are by mass, so give the density in kg/m³.');
    const geometry = await geometryOf(backend, specimen, grain, law.chi);
    const losses = data.losses.map((row) => row.loss / inUnitOf(row, specimen, 1));
    const unknowns = new Unknowns(given, guessOf(given, geometry, data, losses));
    return new Search(backend, given, data, threads, unknowns, geometry, specimen);
  }

  get candidate(): Candidate {
    return this.unknowns.candidate(this.x);
  }

  get shells(): number {
    return shellsFor(this.geometry, this.candidate, highestFrequency(this.data));
  }

  /** The stand-in with shells to spare. */
  get fine(): Rough {
    return new Rough(this.backend, this.geometry, this.fineShells, this.candidate);
  }

  private get fineShells(): number {
    return 3 * this.shells + 2;
  }

  statics(H: number): Statics {
    const [value, factor] = [staticsOf(this.geometry, this.candidate)(H), this.ofStatics(H)];
    return { B: value.B * factor.B, mu: value.mu * factor.mu };
  }

  /** By a converged ladder, which is exact for a plain material and nearly so for a sheet. */
  async predict(rows: readonly LossRow[]): Promise<Prediction[]> {
    const { candidate } = this;
    const ladder = ladderOf(this.geometry, candidate, this.fineShells);
    const losses = await ladderLosses(this.backend, candidate.law, ladder, rows);
    return rows.map((row, k) => {
      const { loss, H } = this.ofCell.get(row) ?? { loss: 1, H: 1 };
      return { loss: loss * inUnitOf(row, this.specimen, totalOf(losses[k])), H: H * losses[k].H };
    });
  }

  /** Holds a powder's stand-in against the real cell of the present candidate. Of a large cell, only its gap, unless told to. */
  async probe(atAnyCost = false): Promise<void> {
    if (this.geometry.kind !== 'powder') return;
    const { backend, given, data, candidate } = this;
    const specimen = (this.specimen = specimenWith(given, candidate, highestFrequency(data)));
    if ('law' in specimen) return;
    await during('Solving the real cell', async () => {
      this.geometry = await geometryOf(backend, specimen, given.grain, candidate.law.chi);
      const count = PROBE_WORK / workOf(specimen) / (2.5 * PROBE_STEPS);
      if (count < 2 && !atAnyCost) return;
      const within = (fewest: number, most: number, wanted: number): number =>
        Math.round(Math.min(Math.max(wanted, fewest), most));
      this.ofStatics = await staticRatios(
        backend,
        specimen,
        data,
        staticsOf(this.geometry, candidate),
        within(4, 12, 2 * count),
      );
      if (data.losses.length === 0) return;
      const probes = probesOf(data.losses, within(1, 12, count));
      const points = probes.map((k) => data.losses[k]);
      const real = await cellLosses(backend, { specimen, roughSteps: PROBE_STEPS }, points, this.threads);
      const rough = await this.fine.periods(points, PROBE_STEPS);
      const [ofReal, ofRough] = [real, rough].map((all) => all.map((each) => ({ loss: totalOf(each), H: each.H })));
      const factors = spreadRatios(data.losses, probes, ofReal, ofRough);
      this.ofCell = new Map(data.losses.map((row, k) => [row, factors[k]]));
    });
  }

  async round(rows: readonly LossRow[], loops: readonly ImposedLoop[], iterations: number): Promise<void> {
    const { backend, geometry, unknowns, shells, data } = this;
    const roughOf = (x: readonly number[], like?: Rough): Rough =>
      new Rough(backend, geometry, shells, unknowns.candidate(x), like?.tapes);
    const [fine, rough] = [await this.predict(rows), await roughOf(this.x).periods(rows)];

    const targets: Targets = {
      data,
      rows: rows.map((row, k) => ({
        row,

        loss: fine[k].loss / totalOf(rough[k]) || inUnitOf(row, this.specimen, 1),
        H: fine[k].H / rough[k].H || 1,
      })),
      loops,
      statics: this.ofStatics,
    };
    // The better the law fits, the less the first guess counts.
    const doubt = this.noise / Math.sqrt(Math.min(Math.max(rows.length + 8 * loops.length, 10), INDEPENDENT_ROWS));
    const residualsOf = async (x: readonly number[], model: Rough): Promise<number[]> => [
      ...(await misfit(model, targets)),
      ...unknowns.surprises(x, model.candidate).map((surprise) => doubt * surprise),
    ];
    this.x = await leastSquares(
      async (x) => {
        const model = roughOf(x);
        return { residuals: await residualsOf(x, model), nearby: (near) => residualsOf(near, roughOf(near, model)) };
      },
      this.x,
      iterations,
    );
    const left = await misfit(roughOf(this.x), targets);
    this.noise = Math.hypot(Math.sqrt(sum(left.map((error) => error ** 2))), NOISE.least);
  }
}

export const highestFrequency = ({ losses, loops }: Measurements): number =>
  greatest([1, ...[...losses, ...loops].map(({ frequency = 0 }) => frequency)]);
