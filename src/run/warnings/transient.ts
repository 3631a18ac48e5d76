import { isPeriodic, valueAt, type Waveform } from '../../drives/waveform.js';
import { columnsOf, drivesOf, type DeviceModel, type Model } from '../../macro/model.js';
import { figure } from '../../output/figures.js';
import { isLoss } from '../../output/last-period.js';

/** The last steps of a run. Times are in periods, up to zero at its end, and a row stands for the step that it ends. */
export interface Tail {
  readonly times: readonly number[];
  readonly rows: readonly (readonly number[])[];
  /** When the first of those steps began. */
  readonly start: number;
}

/** The error of a mean loss, the offset of a current over its peak, and a mean voltage over its size, that deserve a warning. */
const WORTH_A_WARNING = { loss: 0.01, current: 0.03, voltage: 1e-4 };
/** The slowest decay in half a period that two samples can tell from noise. */
const SLOWEST = 0.95;
const EPSILON = 1e-6;

/** The mean of f(row, n) over a span of time. */
function meanOver({ times, start }: Tail, from: number, to: number, f: (n: number) => number): number {
  const overlap = (n: number): number => Math.min(times[n], to) - Math.max(n > 0 ? times[n - 1] : start, from);
  return times.reduce((sum, _, n) => (overlap(n) > EPSILON ? sum + overlap(n) * f(n) : sum), 0) / (to - from);
}

/** How far column k at row n is from its value `lag` periods before, less what falling between two rows could explain. */
function changeOf({ times, rows }: Tail, k: number, n: number, lag: number): number {
  const then = times[n] - lag;
  let [low, high] = [0, n];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < then - EPSILON) low = middle + 1;
    else high = middle;
  }
  const ends = times[low] < then + EPSILON || low === 0 ? [rows[low][k]] : [rows[low - 1][k], rows[low][k]];
  return Math.max(0, rows[n][k] - Math.max(...ends), Math.min(...ends) - rows[n][k]);
}

/**
 * The mean size of the transient in a column over the last period, where the periodic state repeats after `lag` periods.
 * A transient that decays by ρ in half a lag shows in the change over the lag, and is extrapolated from there.
 */
function transientIn(tail: Tail, k: number, lag: number): number {
  const changeUpTo = (end: number): number => meanOver(tail, end - lag / 4, end, (n) => changeOf(tail, k, n, lag));
  const last = changeUpTo(0);
  if (tail.start > EPSILON - 1.75 * lag || last === 0) return last;
  const rho = Math.min(last / changeUpTo(-lag / 2), SLOWEST);
  return (last * rho ** 0.25) / (-2 * Math.log(rho));
}

/** Its second half period is the opposite of its first, so that losses repeat twice in a period. */
function isSymmetric(drive: Waveform, frequency: number): boolean {
  const samples = Array.from({ length: 64 }, (_, k) => valueAt(drive, (k + 0.37) / 64 / frequency, 0));
  const peak = Math.max(...samples.map(Math.abs));
  return samples.slice(32).every((value, k) => Math.abs(value + samples[k]) <= 0.02 * peak);
}

/** The mean of a drive over a period, and that of its size. */
function meansOf(drive: Waveform): [number, number] {
  if (!('times' in drive)) return [drive.offset, Math.abs(drive.offset) + Math.abs(drive.amplitude)];
  const { times, values } = drive;
  const mean = (of: (value: number) => number): number =>
    times.slice(1).reduce((sum, time, n) => sum + (time - times[n]) * (of(values[n]) + of(values[n + 1])), 0) /
    (2 * (times[times.length - 1] - times[0]));
  return [mean((value) => value), mean(Math.abs)];
}

/** With no resistance to take it up, a mean voltage adds to the flux for ever. */
function walking({ coils, regions }: DeviceModel): string[] {
  return coils.flatMap(({ name, unknown, drive, seriesResistance }) => {
    const windings = regions.flatMap(({ winding }) => (winding?.unknown === unknown ? winding : []));
    if (seriesResistance !== 0 || windings.length === 0 || windings.some(({ resistance }) => resistance > 0)) return [];
    const [mean, size] = meansOf(drive);
    return Math.abs(mean) > WORTH_A_WARNING.voltage * size
      ? `"${name}" has no resistance and a mean voltage of ${figure(mean, 2)} V, so its flux is a transient that grows for ever, with no periodic state. Give it a resistance, or take the mean out.`
      : [];
  });
}

/** In the periodic state a coil's flux comes back, so its mean current is its source's mean voltage over the resistance. */
function offsets({ coils, regions }: DeviceModel, tail: Tail): string[] {
  const { rows, times } = tail;
  return coils.flatMap(({ name, unknown, seriesResistance }, c) => {
    if (seriesResistance === undefined) return [];
    const own = regions.reduce((sum, { winding }) => sum + (winding?.unknown === unknown ? winding.resistance : 0), 0);
    const peak = rows.reduce((most, row, n) => (times[n] > -1 ? Math.max(most, Math.abs(row[2 * c])) : most), 0);
    const last = rows.length - 1;
    const drift = tail.start > -1 - EPSILON ? Math.abs(rows[last][2 * c]) : changeOf(tail, 2 * c, last, 1);
    const emf = Math.abs(meanOver(tail, -1, 0, (n) => rows[n][2 * c + 1] - own * rows[n][2 * c]));
    // The resistance of a massive coil is not known here, and then its drift must do.
    const offset = own + seriesResistance > 0 ? emf / (own + seriesResistance) : drift;
    return drift > EPSILON * peak && offset > WORTH_A_WARNING.current * peak
      ? [`the mean current of "${name}" has yet to move by about ${figure(offset, 2)} A`]
      : [];
  });
}

/** Says so if the figures of the last period are not those of the periodic state. A drive that does not repeat has none. */
export function transientWarnings(model: Model, tail: Tail): string[] {
  const { subject, time } = model;
  const drives = drivesOf(subject);
  if (tail.start > EPSILON - 1 || !drives.every((drive) => isPeriodic(drive, time.frequency))) return [];
  const walks = 'coils' in subject ? walking(subject) : [];
  if (walks.length > 0) return walks;
  const remedy = 'Raise time.periods, or set time.until_periodic, and go on with --resume.';
  const columns = columnsOf(model);
  const means = columns.map((name, k) => (isLoss(name) ? meanOver(tail, -1, 0, (n) => tail.rows[n][k]) : 0));
  const losses = [...means.keys()].filter((k) => means[k] > EPSILON * Math.max(...means));
  const isFirst = tail.start > EPSILON - 1.25;
  if (isFirst && losses.length > 0 && !drives.every((drive) => isSymmetric(drive, time.frequency)))
    return [`the mean losses include the start from rest, so they may be a transient's and not periodic. ${remedy}`];

  const errors = losses.map((k) => {
    const halves = (): number => Math.abs(means[k] - meanOver(tail, -0.5, 0, (n) => tail.rows[n][k]));
    return (isFirst ? halves() + transientIn(tail, k, 0.5) : transientIn(tail, k, 1)) / means[k];
  });
  const worst = Math.max(...errors);
  const currents = 'coils' in subject ? offsets(subject, tail) : [];
  // A slow offset is beyond what two periods can show.
  const amount = worst > 0.3 || currents.length > 0 ? 'far' : `${Math.round(100 * worst)} %`;
  const signs = [
    ...(worst > WORTH_A_WARNING.loss
      ? [`the mean of ${columns[losses[errors.indexOf(worst)]]} may be ${amount} off`]
      : []),
    ...currents,
  ];
  return signs.length > 0
    ? [`the last period is still a transient, and not the periodic state: ${signs.join(', and ')}. ${remedy}`]
    : [];
}
