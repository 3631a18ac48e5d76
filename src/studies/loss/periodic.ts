// The periodic loss of specimens under an imposed flux. It is taken from the heat terms, since the area of the loop
// would hold the integrator's own damping too.
import { FALL, RISE, type Tester } from './cycle.js';

/** Half the swings of H and B, and the mean powers in W/m³. */
export type Period = Record<'H' | 'B' | 'eddy' | 'hysteresis' | 'excess', number>;

/** `error` estimates the share of the loss that the time step and the transient leave. */
export type PeriodicLoss = Period & { readonly error: number };

export const totalOf = ({ eddy, hysteresis, excess }: Period): number => eddy + hysteresis + excess;

/** The relative error that is aimed at. */
export const ACCURACY = 3e-3;
const STEPS = { fewest: 8, most: 1024 };
const MOST_PERIODS = 60;
/** What may change from one period to the next, and between two strokes that should mirror each other. */
const SETTLED = { period: 4e-4, stroke: 2e-3, bias: 2e-3 };

/** Sums over a stroke, for each specimen: the heats in J/m³, ∫ H dt, and the extremes. */
type Stroke = Record<'eddy' | 'hysteresis' | 'excess' | 'impulse' | 'lowH' | 'highH' | 'lowB' | 'highB', Float64Array>;

/** Takes a tester through one period after another, and moves the flux's offset until the mean of H is the bias. */
export class Cycling {
  /** H after each step of the last period. */
  trace: Float64Array[] = [];
  /** Whether each specimen's last period kept its bias, and whether its strokes made the same heat. */
  readonly onBias: boolean[] = [];
  readonly mirrored: boolean[] = [];
  private readonly offsets: { value: number; shift: number; gain: number; miss: number }[];

  constructor(private readonly tester: Tester) {
    this.offsets = tester.cycles.map(() => ({ value: 0, shift: 0, gain: 1, miss: 0 }));
  }

  /** Up to the first top. `steps` is the number in a whole stroke, and is even. */
  async start(steps: number): Promise<void> {
    await this.tester.start();
    await this.stroke(RISE, steps, steps / 2);
  }

  async period(steps: number): Promise<Period[]> {
    this.trace = [];
    const fall = await this.stroke(FALL, steps, 0);
    const rise = await this.stroke(RISE, steps, 0);
    return this.tester.cycles.map(({ durations, symmetric, bias }, k) => {
      const time = durations[FALL] + durations[RISE];
      // Of two strokes that should be alike, the later has less of the transient.
      const early = symmetric ? rise : fall;
      const period = {
        H: (Math.max(fall.highH[k], rise.highH[k]) - Math.min(fall.lowH[k], rise.lowH[k])) / 2,
        B: (Math.max(fall.highB[k], rise.highB[k]) - Math.min(fall.lowB[k], rise.lowB[k])) / 2,
        eddy: (early.eddy[k] + rise.eddy[k]) / time,
        hysteresis: (early.hysteresis[k] + rise.hysteresis[k]) / time,
        excess: (early.excess[k] + rise.excess[k]) / time,
      };
      const [down, up] = [fall, rise].map(({ eddy, hysteresis, excess }) => eddy[k] + hysteresis[k] + excess[k]);
      this.mirrored[k] = symmetric && Math.abs(down - up) <= SETTLED.stroke * up;
      const miss = bias === 0 ? 0 : bias - (fall.impulse[k] + rise.impulse[k]) / time;
      this.onBias[k] = Math.abs(miss) <= SETTLED.bias * (Math.abs(bias) + period.H);
      if (bias !== 0) this.aim(k, miss, period);
      return period;
    });
  }

  /** The loop's own slope says how far to shift. The gain learns from how well the last shift did. */
  private aim(k: number, miss: number, { H, B }: Period): void {
    const offset = this.offsets[k];
    if (offset.miss !== 0) {
      const achieved = Math.min(Math.max(1 - miss / offset.miss, 0.7), 3);
      offset.gain = Math.min(Math.max(offset.gain / achieved, 0.05), 1.5);
    }
    offset.miss = miss;
    offset.shift = (offset.gain * miss * B) / H;
  }

  private async stroke(which: number, steps: number, first: number): Promise<Stroke> {
    const { tester, offsets } = this;
    const { cycles } = tester;
    const filled = (value: number): Float64Array => new Float64Array(cycles.length).fill(value);
    const [eddy, hysteresis, excess, impulse, flux, dt] = [0, 0, 0, 0, 0, 0].map(filled);
    const [lowH, highH, lowB, highB] = [Infinity, -Infinity, Infinity, -Infinity].map(filled);
    for (let step = first + 1; step <= steps; step++) {
      for (let k = 0; k < cycles.length; k++) {
        const passed = cycles[k].clock(step / steps);
        flux[k] = cycles[k].flux(which, step / steps) + offsets[k].value + offsets[k].shift * passed;
        dt[k] = cycles[k].durations[which] * (passed - cycles[k].clock((step - 1) / steps));
      }
      const reading = await tester.step(flux, dt, step === first + 1);
      const { H, B } = reading;
      this.trace.push(H.slice());
      for (let k = 0; k < cycles.length; k++) {
        eddy[k] += dt[k] * reading.eddy[k];
        hysteresis[k] += dt[k] * reading.hysteresis[k];
        excess[k] += dt[k] * reading.excess[k];
        impulse[k] += dt[k] * H[k];
        lowH[k] = Math.min(lowH[k], H[k]);
        highH[k] = Math.max(highH[k], H[k]);
        lowB[k] = Math.min(lowB[k], B[k]);
        highB[k] = Math.max(highB[k], B[k]);
      }
    }
    for (const offset of offsets) {
      offset.value += offset.shift;
      offset.shift = 0;
    }
    return { eddy, hysteresis, excess, impulse, lowH, highH, lowB, highB };
  }
}

/** A fixed and small number of steps, so that the result is a smooth function of the material. */
export async function roughLosses(
  tester: Tester,
  steps: number,
): Promise<{ periods: Period[]; trace: Float64Array[] }> {
  const cycling = new Cycling(tester);
  const count = Math.max(...tester.cycles.map(({ symmetric, bias }) => (symmetric ? 1 : bias === 0 ? 2 : 3)));
  await cycling.start(steps);
  for (let k = 1; k < count; k++) await cycling.period(steps);
  return { periods: await cycling.period(steps), trace: cycling.trace };
}

const gap = (a: number, b: number): number => (a === b ? 0 : Math.abs(a - b) / Math.max(Math.abs(a), Math.abs(b)));

/** Periods at one step length, until they repeat. */
async function settle(cycling: Cycling, steps: number): Promise<PeriodicLoss[]> {
  let before: Period[] | undefined;
  for (let count = 1; ; count++) {
    const periods = await cycling.period(steps);
    const changes = periods.map((period, k) => {
      if (cycling.mirrored[k]) return 0;
      const change = before ? Math.max(gap(totalOf(period), totalOf(before[k])), gap(period.H, before[k].H)) : 1;
      return cycling.onBias[k] ? change : Math.max(change, 2 * SETTLED.period);
    });
    // What still drifts after so many periods may go on for as many more.
    if (count === MOST_PERIODS || !changes.some((change) => change > SETTLED.period))
      return periods.map((period, k) => ({ ...period, error: changes[k] * (changes[k] > SETTLED.period ? count : 1) }));
    before = periods;
  }
}

/** Richardson's extrapolation from two or three step lengths, each half the last, for errors in Δt and Δt². */
function extrapolated(levels: readonly PeriodicLoss[]): PeriodicLoss {
  const [fine, middle, coarse] = levels.toReversed() as [PeriodicLoss, PeriodicLoss, PeriodicLoss?];
  const limit = (key: keyof Period): number =>
    Math.max(coarse ? (8 * fine[key] - 6 * middle[key] + coarse[key]) / 3 : fine[key], 0);
  const [a, b] = [fine, middle].map(totalOf);
  const error = coarse
    ? Math.max(gap(2 * a - b, 2 * b - totalOf(coarse)), gap(2 * fine.H - middle.H, 2 * middle.H - coarse.H) / 2) / 2
    : 4 * Math.max(gap(a, b), gap(fine.H, middle.H));
  return {
    H: 2 * fine.H - middle.H,
    B: fine.B,
    eddy: limit('eddy'),
    hysteresis: limit('hysteresis'),
    excess: limit('excess'),
    error: Math.max(error, fine.error),
  };
}

/** Halves the step until the loss is known to `ACCURACY`. Each step length starts from the periodic state of the last. */
export async function periodicLosses(tester: Tester): Promise<PeriodicLoss[]> {
  const cycling = new Cycling(tester);
  await cycling.start(STEPS.fewest);
  const levels = [await settle(cycling, STEPS.fewest)];
  for (let steps = 2 * STEPS.fewest; ; steps *= 2) {
    const finest = await settle(cycling, steps);
    levels.push(finest);
    const losses = finest.map((_, k) => extrapolated(levels.map((level) => level[k])));
    if (steps === STEPS.most || !losses.some(({ error }, k) => error > Math.max(ACCURACY, finest[k].error)))
      return losses;
  }
}
