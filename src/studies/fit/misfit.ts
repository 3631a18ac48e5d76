// How far a candidate is from the measurements, by the stand-in and a few time steps.
import type { FluxPoint, LossRow, Measurements } from '../../case/measurements/types.js';
import type { Backend } from '../../fem/backend.js';
import { reversiblePart } from '../../materials/hysteresis.js';
import { MU_0 } from '../../materials/law.js';
import { alike } from '../loss/batches.js';
import { cycleOf, FOR_EVER, type Cycle } from '../loss/cycle.js';
import { LadderTester, type Tape } from '../loss/ladder.js';
import { roughLosses, totalOf, type Period } from '../loss/periodic.js';
import { anhysteretic, innerField, virgin } from '../loss/statics.js';
import type { Candidate } from './candidate.js';
import { initialPermeabilityOf } from './guess.js';
import { LOOP_STEPS, swingOf, type ImposedLoop } from './loops.js';
import { quantile, thinned } from './samples.js';
import { gapAt, ladderOf, type Geometry } from './stand-in.js';

/** In each stroke of a row's cycle. */
const STEPS = 8;

/** Of each kind of measurement as a whole, against the losses. */
const WEIGHT = { loss: 1, H: 0.25, curve: 0.25, loop: 0.25, area: 0.25, bias: 1.2, ripple: 0.7, initial: 0.3 };
/** The scatter of good measurements, against which a table's rounding is judged. */
const SCATTER = 0.02;
/** Errors beyond this count by their size and not its square, so that a stray row does not bend the law. */
const STRAY = 0.15;
/** A small swing about a bias, as a share of the saturation. */
const RIPPLE = 0.006;

/** B and the small-signal relative permeability, after H has risen slowly from zero. */
export type Statics = Record<'B' | 'mu', number>;

export function staticsOf(geometry: Geometry, { law, fill }: Candidate): (H: number) => Statics {
  const gap = gapAt(geometry, fill);
  const reversible = reversiblePart(law);
  return (H) => {
    const h = innerField(law, gap * fill, H);
    const chi = fill * anhysteretic(reversible, h)[1];
    return { B: MU_0 * H + fill * virgin(law, h)[0], mu: 1 + chi / (1 + gap * chi) / MU_0 };
  };
}

/** The stand-in. One that replays another's tapes serves a candidate very near that other's. */
export class Rough {
  readonly tapes: Tape[] = [];

  constructor(
    private readonly backend: Backend,
    readonly geometry: Geometry,
    private readonly shells: number,
    readonly candidate: Candidate,
    private readonly replay?: readonly Tape[],
  ) {}

  async periods(points: readonly FluxPoint[], steps = STEPS): Promise<Period[]> {
    const all: Period[] = [];
    for (const batch of alike(points)) {
      const { periods } = await this.run(
        batch.map((k) => cycleOf(points[k])),
        steps,
      );
      batch.forEach((k, n) => (all[k] = periods[n]));
    }
    return all;
  }

  /** The H after each step of each loop, and its loss in J/m³. */
  async loops(loops: readonly ImposedLoop[]): Promise<{ H: number[]; area: number }[]> {
    const all: { H: number[]; area: number }[] = [];
    for (const isStatic of [true, false]) {
      const batch = [...loops.keys()].filter((k) => !loops[k].loop.frequency === isStatic);
      if (batch.length === 0) continue;
      const cycles = batch.map((k) => loops[k].cycle);
      const { periods, trace } = await this.run(cycles, LOOP_STEPS);
      batch.forEach((k, n) => {
        const [fall, rise] = cycles[n].durations;
        all[k] = { H: trace.map((H) => H[n]), area: totalOf(periods[n]) * (fall + rise) };
      });
    }
    return all;
  }

  private async run(cycles: readonly Cycle[], steps: number): ReturnType<typeof roughLosses> {
    const isStatic = cycles.some(({ durations }) => durations[0] >= FOR_EVER);
    const ladder = ladderOf(this.geometry, this.candidate, isStatic ? 1 : this.shells);
    const replay = this.replay?.[this.tapes.length];
    const tester = new LadderTester(this.backend.scalar, this.candidate.law, ladder, cycles, replay);
    this.tapes.push(tester.tape);
    return roughLosses(tester, steps);
  }
}

/** The measurements of one round, with the factors that turn the stand-in's values into the true model's. */
export interface Targets {
  readonly data: Measurements;
  /** The loss's factor gives the row's own unit. */
  readonly rows: readonly {
    readonly row: LossRow;

    readonly loss: number;
    readonly H: number;
  }[];
  readonly loops: readonly ImposedLoop[];
  readonly statics: (H: number) => Statics;
}

/** The bias curve as relative permeabilities. `own` is the model's at no bias, for shares of an unknown value. */
export function biasPoints(data: Measurements, own: number): { H: number; mu: number }[] {
  const { biasCurve } = data;
  const scale = biasCurve?.of === 'initial' ? (initialPermeabilityOf(data) ?? own) : 1;
  return biasCurve?.H.map((H, k) => ({ H, mu: scale * biasCurve.mu[k] })) ?? [];
}

/** A row with few digits counts less. */
const trustIn = ({ rounding, loss }: LossRow): number => 1 / Math.hypot(1, rounding / loss / Math.sqrt(3) / SCATTER);

const softened = (error: number): number =>
  Number.isFinite(error) ? error * Math.sqrt(2 / (1 + Math.hypot(1, error / STRAY))) : 2;

const group = (weight: number, errors: readonly number[]): number[] =>
  errors.map((error) => (weight * softened(error)) / Math.sqrt(errors.length));

/** An error in B counts as the one in H that it equals, but not without bound in saturation. */
function curveErrors({ curve }: Measurements, model: (H: number) => Statics): number[] {
  if (!curve) return [];
  const { H, B } = curve;
  const places = thinned(
    [...H.keys()].filter((k) => H[k] > 0 && B[k] > 0),
    40,
  );
  return places.map((k, n) => {
    const [before, after] = [places[n - 1] ?? k, places[n + 1] ?? k];
    const slope = Math.log(B[after] / B[before]) / Math.log(H[after] / H[before]) || 1;
    return Math.log(model(H[k]).B / B[k]) / Math.max(slope, 0.2);
  });
}

/** A meter finds the permeability under bias with a small swing, which moves pinned parts too, and meets drag. */
async function rippleErrors(
  rough: Rough,
  { data, statics }: Targets,
  points: { H: number; mu: number }[],
): Promise<number[]> {
  const { law, fill } = rough.candidate;
  const amplitude = RIPPLE * Math.min(law.saturation * fill, 2);
  const usual =
    data.losses.length > 0
      ? [
          quantile(
            data.losses.map(({ frequency }) => frequency),
            0.5,
          ),
        ]
      : [];
  const errors = [];
  for (const frequency of [0.5 / FOR_EVER, ...usual]) {
    const periods = await rough.periods(points.map(({ H }) => ({ frequency, amplitude, of: 'B', bias: H, place: '' })));
    errors.push(...points.map(({ H, mu }, k) => Math.log((statics(H).mu * amplitude) / (MU_0 * periods[k].H * mu))));
  }
  return errors;
}

/** The sum of their squares is about the square of a usual relative error. */
export async function misfit(rough: Rough, targets: Targets): Promise<number[]> {
  const { data, rows, loops } = targets;
  const own = staticsOf(rough.geometry, rough.candidate);
  const statics = (H: number): Statics => {
    const [value, factor] = [own(H), targets.statics(H)];
    return { B: value.B * factor.B, mu: value.mu * factor.mu };
  };
  const periods = await rough.periods(rows.map(({ row }) => row));
  const losses = rows.map(({ row, loss }, k) => trustIn(row) * Math.log((loss * totalOf(periods[k])) / row.loss));
  const peaks = rows.flatMap(({ row, H }, k) => (row.H ? Math.log((H * periods[k].H) / row.H) : []));

  const traced = await rough.loops(loops);
  // Relative where H is large, and against the loop's width where it passes through zero.
  const shapes = loops.flatMap(({ H, area, cycle }, k) => {
    const scale = Math.max(area / cycle.amplitude / 2, 0.05 * swingOf(H));
    return H.map((value, n) => Math.asinh(traced[k].H[n] / scale) - Math.asinh(value / scale));
  });
  const areas = loops.flatMap(({ area }, k) => (area > 0 ? Math.log(traced[k].area / area) : []));
  const ofLoops = rows.length > 0 ? 1 : 1 / WEIGHT.loop;

  const initial = statics(0).mu;
  const biased = thinned(biasPoints(data, initial), 24);
  const stated = data.initialPermeability;
  return [
    ...group(WEIGHT.loss, losses),
    ...group(WEIGHT.H, peaks),
    ...group(WEIGHT.curve, curveErrors(data, statics)),
    ...group(WEIGHT.loop * ofLoops, shapes),
    ...group((WEIGHT.area * ofLoops) / 2, areas),
    ...group(
      WEIGHT.bias,
      biased.map(({ H, mu }) => Math.log(statics(H).mu / mu)),
    ),
    ...group(WEIGHT.ripple, await rippleErrors(rough, targets, thinned(biased, 16))),
    ...group(
      rough.geometry.kind === 'powder' ? WEIGHT.bias : WEIGHT.initial,
      stated ? [Math.log(initial / stated)] : [],
    ),
  ];
}
