import { polyline, pulseTrain, repeated, TRIANGLE, type Waveform } from '../drives/waveform.js';
import { figure } from '../output/figures.js';
import { pathFrom, refuse, type Context } from './context.js';
import type { DriveEntry, FieldEntry } from './schema/drives.js';
import { readTimeTable } from './tables/time-table.js';

/** The [time] table, as far as a drive needs it. */
export interface Clock {
  readonly frequency: number;
  readonly dt: number;
  readonly end: number;
}

type Tabulated = Extract<DriveEntry | FieldEntry, { waveform: 'table' }>;

/** Samples that were all taken on the grid go back there, or their rounding would add a sliver to each step. */
function onGrid(times: readonly number[], slack: readonly number[], dt: number): readonly number[] {
  const exact = times.map((t) => Math.round(t / dt) * dt);
  const fit = times.every(
    (t, n) =>
      Math.abs(t - exact[n]) <= Math.min(slack[n], 0.05 * dt) && (t === times[n - 1]) === (exact[n] === exact[n - 1]),
  );
  return fit && times.length > 8 ? exact : times;
}

/** Gives a function that makes the waveform of one column, and the number of columns. */
function loadTable(
  context: Context,
  key: string,
  entry: Tabulated,
  { frequency, dt, end }: Clock,
  unit: 'A' | 'V' | 'A/m',
  most: number,
): [(column: number, amplitude: number, offset: number) => Waveform, number] {
  const file = pathFrom(context, entry.file);
  const { values, reading, ...rounded } = readTimeTable(file, entry, unit, most, `${context.file}: ${key}.file`);
  const times = onGrid(rounded.times, rounded.slack, dt);
  const [first, last] = [times[0], times[times.length - 1]];
  const isPeriod = Math.abs((last - first) * frequency - 1) < 1e-4;
  const repeats = entry.repeat ?? isPeriod;
  // Rounded times must not make the table drift against the period.
  const stretch =
    repeats && isPeriod && Math.abs((last - first) * frequency - 1) > 1e-12 ? 1 / ((last - first) * frequency) : 1;
  const exact = times.map((t) => first + (t - first) * stretch);
  context.notify(`Read ${file}: ${reading}; it ${repeats ? 'repeats every' : 'spans'} ${figure(last - first)} s.`);
  if (end <= (times.at(times.length > 3 ? 1 : 0) ?? 0) && !isPeriod)
    context.notify(
      `Warning: the run ends at ${figure(end)} s, before ${file} has got going. Check the unit of its times.`,
    );
  if (!repeats && first > 0)
    context.notify(`${file} starts at ${figure(first)} s, and its first value holds until then.`);
  if (entry.repeat === undefined && !repeats && last < end * (1 - 1e-4)) {
    context.notify(
      `Warning: ${file} ends at ${figure(last)} s, before the run does, and its last value holds from then on. Set ${key}.repeat to true or false.`,
    );
  }
  return [
    (column, amplitude, offset) =>
      polyline(
        exact,
        values[column].map((value) => offset + amplitude * value),
        repeats,
      ),
    values.length,
  ];
}

function periodic(context: Context, key: string, entry: Exclude<DriveEntry, Tabulated>, frequency: number): Waveform {
  const sine = { frequency, amplitude: entry.amplitude, offset: entry.offset, phaseDegrees: entry.phase_deg };
  if (entry.waveform !== 'pwm')
    return entry.waveform === 'sine'
      ? sine
      : repeated(entry.waveform === 'square' ? pulseTrain(0.5, 1, 0) : TRIANGLE, sine);
  const { duty, pulses, modulation } = entry;
  if (modulation > 0 && pulses < 2)
    refuse(
      context,
      `${key}.pulses`,
      'a modulation needs several pulses in a period. Give the ratio of the switching frequency to time.frequency.',
    );
  if (modulation / 2 > Math.min(duty, 1 - duty) + 1e-12)
    refuse(
      context,
      `${key}.modulation`,
      `with a duty of ${duty} it can be at most ${figure(2 * Math.min(duty, 1 - duty))}.`,
    );
  return repeated(pulseTrain(duty, pulses, modulation), sine);
}

export function loadDrive(context: Context, key: string, entry: DriveEntry, clock: Clock, unit: 'A' | 'V'): Waveform {
  if (entry.waveform !== 'table') return periodic(context, key, entry, clock.frequency);
  return loadTable(context, key, entry, clock, unit, 1)[0](0, entry.amplitude, entry.offset);
}

/** H along each axis of a cell. */
export function loadField(context: Context, entry: FieldEntry, clock: Clock, dim: number): Waveform[] {
  const key = 'cell.field';
  const inPlane = 'the field of a 2D cell lies in its plane. Set the z component to 0.';
  const vectors = {
    amplitude: entry.amplitude,
    offset: entry.offset,
    phase_deg: 'phase_deg' in entry ? entry.phase_deg : undefined,
  };
  for (const [name, vector] of Object.entries(vectors)) {
    if (vector && vector.length < dim) refuse(context, `${key}.${name}`, 'the cell is 3D, so give three components.');
    if (name !== 'phase_deg' && vector?.slice(dim).some((z) => z !== 0)) refuse(context, `${key}.${name}`, inPlane);
  }
  const axes = [0, 1, 2].slice(0, dim);
  if (entry.waveform !== 'table') {
    return axes.map((a) =>
      periodic(
        context,
        key,
        { ...entry, amplitude: entry.amplitude[a], offset: entry.offset[a], phase_deg: entry.phase_deg[a] },
        clock.frequency,
      ),
    );
  }
  const [waveformOf, count] = loadTable(context, key, entry, clock, 'A/m', 3);
  if (count === 1 ? !entry.amplitude : count < dim)
    refuse(
      context,
      key,
      `${entry.file} has ${count} value(s) in a row. It needs one for each axis, or one and a direction, such as amplitude = [0, 1, 0].`,
    );
  const z = count > dim ? waveformOf(dim, 1, 0) : undefined;
  if (z && 'values' in z && z.values.some((value) => value !== 0)) refuse(context, `${key}.file`, inPlane);
  return axes.map((a) => waveformOf(Math.min(a, count - 1), entry.amplitude?.[a] ?? 1, entry.offset[a]));
}

/** The frequency whose skin depth a ready cell should resolve. A wave with corners has harmonics. */
export function bandwidth(entry: DriveEntry | FieldEntry | undefined, { frequency }: Clock): number {
  if (!entry || entry.waveform === 'sine') return frequency;
  return 5 * frequency * ('pulses' in entry ? entry.pulses : 1);
}
