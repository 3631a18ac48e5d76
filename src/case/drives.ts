import { during } from '../activity.js';
import { spanOf } from '../drives/periods.js';
import { polyline, pulseTrain, repeated, TRIANGLE, type Waveform } from '../drives/waveform.js';
import { figure } from '../output/figures.js';
import { pathFrom, refuse, type Context } from './context.js';
import type { DriveEntry, FieldEntry } from './schema/drives.js';
import { cleaned } from './tables/cleaning.js';
import { readTimeTable, type TimeTable } from './tables/time-table.js';
import { timingOf, type Clock } from './tables/timing.js';

export type { Clock };

type Tabulated = Extract<DriveEntry | FieldEntry, { waveform: 'table' }>;

/** Whether the run is so short beside the table that its times are probably not seconds. */
function dwarfs({ times, assumed }: TimeTable, { frequency, end }: Clock): boolean {
  const span = times[times.length - 1] - times[0];
  if (times.length <= 3 || span * frequency < 1.001) return false;
  const used = times.findLastIndex((t) => t - times[0] < end) / times.length;
  return used === 0 || (assumed !== undefined && used < (assumed === 'counts' ? 0.1 : 0.005));
}

/** Gives a function that makes the waveform of one column, and the number of columns. */
function loadTable(
  context: Context,
  key: string,
  entry: Tabulated,
  clock: Clock,
  unit: 'A' | 'V' | 'A/m' | 'T',
  most: number,
): [(column: number, amplitude: number, offset: number) => Waveform, number] {
  const file = pathFrom(context, entry.file);
  const table = during(`Reading ${file}`, () => readTimeTable(file, entry, unit, most, `${context.file}: ${key}.file`));
  const isTooLong = dwarfs(table, clock);
  if (isTooLong && table.assumed === 'counts')
    refuse(
      context,
      key,
      `the times of ${file} seem to count its samples. Give the seconds between two samples, as in interval = 1e-6, or set time_column, or units = ["s", "${unit}"] if they are seconds.`,
    );
  const timing = timingOf(table, key, entry, clock);
  const { repeats, times } = timing;
  if (!repeats && times[times.length - 1] <= 0)
    refuse(
      context,
      key,
      `${file} ends before any time has passed. Set shift = ${-times[0]} to start with it, or repeat = true.`,
    );
  const { columns, notes, warnings } = during(`Looking for noise in ${file}`, () =>
    cleaned(timing, key, entry.smooth, unit, clock),
  );
  const span = `it ${repeats ? 'repeats every' : 'spans'} ${figure(spanOf(timing))} s`;
  context.notify(`Read ${file}: ${[table.reading, span, ...timing.notes, ...notes].join('; ')}.`);
  const doubts = [...table.warnings, ...[...timing.warnings, ...warnings].map((text) => `${file} ${text}`)];
  if (isTooLong)
    doubts.push(`the run ends at ${figure(clock.end)} s, before ${file} has got going. Check the unit of its times.`);
  for (const doubt of doubts) context.notify(`Warning: ${doubt}`);
  return [
    (column, amplitude, offset) =>
      polyline(
        columns[column].times,
        columns[column].values.map((value) => offset + amplitude * value),
        repeats,
      ),
    columns.length,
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

/** H or B along each axis of a cell. */
export function loadField(
  context: Context,
  imposes: 'H' | 'B',
  entry: FieldEntry,
  clock: Clock,
  dim: number,
): Waveform[] {
  const [key, unit] = imposes === 'H' ? (['cell.field', 'A/m'] as const) : (['cell.flux', 'T'] as const);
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
  const [waveformOf, count] = loadTable(context, key, entry, clock, unit, 3);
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
