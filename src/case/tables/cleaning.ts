import { medianOf, noiseOf, rangeOf, spikesOf, type Noise } from '../../drives/noise.js';
import { seamOf, spanOf, steepestOf, withoutDrift } from '../../drives/periods.js';
import { smoothed, type Samples } from '../../drives/smoothing.js';
import { counted, figure } from '../../output/figures.js';
import type { Clock, Timing } from './timing.js';

type Unit = 'A' | 'V' | 'A/m' | 'T';

/** The columns of a table, without what the measurement added. */
export interface Cleaned extends Pick<Timing, 'notes' | 'warnings'> {
  readonly columns: readonly Samples[];
}

/** The share of its range up to which a jump between the ends of a sampled period is taken for drift or noise. */
const MOST_DRIFT = 0.03;

/** The eddy-current loss grows with ∫ (dy/dt)² dt of a current or a field, and with ∫ y² dt of a voltage. */
function lossOf(columns: readonly Samples[], unit: Unit): number {
  let sum = 0;
  for (const { times, values } of columns) {
    for (let n = 1; n < times.length; n++) {
      const [gap, a, b] = [times[n] - times[n - 1], values[n - 1], values[n]];
      if (gap > 0) sum += unit === 'V' ? (gap * (a * a + a * b + b * b)) / 3 : (b - a) ** 2 / gap;
    }
  }
  return sum;
}

/** Whether the rows are samples, and not a list of corners. */
function isSampled({ times }: Timing): boolean {
  const gaps = times.slice(1).map((t, n) => t - times[n]);
  const usual = medianOf(gaps);
  return gaps.length >= 16 && gaps.filter((gap) => gap > usual / 2 && gap < 2 * usual).length > 0.9 * gaps.length;
}

/** Whether it may matter beside the changes from row to row. */
function isNoticeable({ rms, quantum }: Noise, values: readonly number[]): boolean {
  const change = values.reduce((sum, value, n) => sum + (n > 0 ? (value - values[n - 1]) ** 2 : 0), 0) / values.length;
  return (quantum > 0 || rms ** 2 > 0.02 * change) && rms > 1e-9 * rangeOf(values) && rms < 0.2 * rangeOf(values);
}

function denoised(
  timing: Timing,
  key: string,
  smooth: boolean | number | undefined,
  unit: Unit,
  { frequency }: Clock,
): Cleaned {
  const { times, values } = timing;
  const columns = values.map((column) => ({ times, values: column }));
  const untouched = { columns, notes: [], warnings: [] };
  if (smooth === false || (smooth === undefined && !isSampled(timing))) return untouched;
  const rows = times.length / (spanOf(timing) * frequency);
  const noises = values.map((column) => {
    const found = noiseOf(times, column, rows);
    if (typeof smooth === 'number') return { ...found, rms: smooth, quantum: smooth };
    return found.rms > 1e-9 * rangeOf(column) && isSampled(timing) ? found : { ...found, rms: 0 };
  });
  if (!smooth && (rows < 30 || !noises.some((noise, a) => isNoticeable(noise, values[a])))) return untouched;
  const fitted = columns.map((column, a) => smoothed(column, noises[a]));
  const rms = Math.max(...noises.map((noise) => noise.rms));
  const noise = `noise of about ${figure(rms, 2)} ${unit} rms`;
  if (smooth) {
    const points = Math.max(...fitted.map((column) => column.times.length));
    const note =
      rms > 0 ? `${noise} is smoothed away, which leaves ${counted(points, 'point')}` : 'it has no noise to smooth';
    return { columns: fitted, notes: [note], warnings: [] };
  }
  const remedy = `Set ${key}.smooth = true, or false to keep it.`;
  if (lossOf(columns, unit) > (unit === 'V' ? 1.1 : 1.25) * lossOf(fitted, unit)) {
    const effect =
      unit === 'V' ? 'which adds to the loss' : 'whose slopes add to the loss and the voltage, and may dominate them';
    return { ...untouched, warnings: [`has ${noise}, or steps of rounding, ${effect}. ${remedy}`] };
  }
  return rows > 1000
    ? { ...untouched, notes: [`it has ${noise}, and ${key}.smooth = true would save steps`] }
    : untouched;
}

/** Takes single bad samples out if smoothing is asked for, and else names them where they add to the loss. */
function despiked(timing: Timing, key: string, smooth: boolean | number | undefined, unit: Unit): Timing {
  const quiet = { ...timing, notes: [], warnings: [] };
  const { times } = timing;
  const spikes = smooth === false || times.length < 32 || !isSampled(timing) ? [] : timing.values.map(spikesOf);
  const all = spikes.flat();
  if (all.length === 0) return quiet;
  const values = timing.values.map((column, a) => {
    const mended = [...column];
    for (const n of spikes[a]) mended[n] = (column[n - 1] + column[n + 1]) / 2;
    return mended;
  });
  if (smooth) return { ...quiet, values, notes: [`smoothing takes out ${counted(all.length, 'spike')} of one sample`] };
  const [before, after] = [timing.values, values].map((columns) =>
    lossOf(
      columns.map((column) => ({ times, values: column })),
      unit,
    ),
  );
  const warning = `has ${counted(all.length, 'spike')} of one sample, the first at ${figure(times[all[0]], 6)} s, which may dominate the loss and the voltage. Mend the row, or set ${key}.smooth = true, or false to keep it.`;
  return before > 1.05 * after ? { ...quiet, warnings: [warning] } : quiet;
}

/** Smooths a table if that is asked for, and joins the ends of a current or a field that repeats. */
export function cleaned(
  timing: Timing,
  key: string,
  smooth: boolean | number | undefined,
  unit: Unit,
  clock: Clock,
): Cleaned {
  const sound = despiked(timing, key, smooth, unit);
  const { columns: smoothColumns, notes, warnings } = denoised(sound, key, smooth, unit, clock);
  const result = {
    columns: smoothColumns,
    notes: [...sound.notes, ...notes],
    warnings: [...sound.warnings, ...warnings],
  };
  // The jump of a voltage is not differentiated, and that of a list of corners is meant.
  if (!timing.repeats || unit === 'V' || timing.times.length < 16) return result;
  const range = Math.max(...timing.values.map(rangeOf));
  const seam =
    Math.max(...result.columns.map(({ times, values }) => seamOf({ times, values: [values] }) * rangeOf(values))) /
    range;
  // Beside the change over one step, a smaller jump does not show.
  if (!(seam > (smooth ? 0 : 0.1 * clock.dt * clock.frequency))) return result;
  const steepest = steepestOf(timing);
  const gap = `${figure(seam * range, 2)} ${unit}`;
  if (seam > MOST_DRIFT) {
    const warning = `ends ${gap} from where it starts, so it jumps each time that it repeats, which adds to the loss and the voltage. Save whole periods of the steady state, or set ${key}.repeat = false.`;
    return isSampled(timing) && seam * range > 2 * steepest
      ? { ...result, warnings: [...result.warnings, warning] }
      : result;
  }
  const slope = (steepest * (timing.times.length - 1)) / spanOf(timing);
  if (smooth === false || (!smooth && seam * range < 0.1 * slope * clock.dt)) return result;
  const columns = result.columns.map(({ times, values }) => ({
    times,
    values: withoutDrift({ times, values: [values] }).values[0],
  }));
  return { ...result, columns, notes: [...result.notes, `a drift of ${gap} between its ends is taken out`] };
}
