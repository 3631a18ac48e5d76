import {
  cutTo,
  fitOf,
  lacksEndPoint,
  leadsBack,
  madeWhole,
  recurs,
  seamOf,
  spanning,
  spanOf,
  unrounded,
  withEndPoint,
  type Recording,
} from '../../drives/periods.js';
import { counted, figure } from '../../output/figures.js';
import type { TimeTable } from './time-table.js';

/** The [time] table, as far as a drive needs it. */
export interface Clock {
  readonly frequency: number;
  readonly dt: number;
  readonly end: number;
}

/** A table as the run meets it. */
export interface Timing extends Recording {
  readonly repeats: boolean;
  /** What was done to it. */
  readonly notes: readonly string[];
  /** Each goes on from the name of the file. */
  readonly warnings: readonly string[];
}

/** Samples that were all taken on the grid go back there, or their rounding would add a sliver to each step. */
function onGrid(times: readonly number[], slack: readonly number[], dt: number): readonly number[] {
  const exact = times.map((t) => Math.round(t / dt) * dt);
  const fit = times.every(
    (t, n) =>
      Math.abs(t - exact[n]) <= Math.min(slack[n], 0.05 * dt) && (t === times[n - 1]) === (exact[n] === exact[n - 1]),
  );
  return fit && times.length > 8 ? exact : times;
}

/** Its first and last values hold outside it. */
function once(record: Recording, key: string, repeat: boolean | undefined, { frequency, dt, end }: Clock): Timing {
  const [first, last] = [record.times[0], record.times[record.times.length - 1]];
  const [notes, warnings]: string[][] = [[], []];
  if (first < 0) notes.push(`the run starts ${figure(-first)} s into it`);
  if (first >= end || (repeat === undefined && first > dt && recurs(record, frequency)))
    warnings.push(
      `starts at ${figure(first)} s, ${first >= end ? 'after the run has ended' : 'later than the run'}, and its first value holds until then. Set ${key}.shift = ${-Number(first.toPrecision(12))} to start with it, or ${key}.repeat = true.`,
    );
  else if (first > 0) notes.push(`it starts at ${figure(first)} s, and its first value holds until then`);
  if (repeat === undefined && last < end * (1 - 1e-4))
    warnings.push(
      `ends at ${figure(last)} s, before the run does, and its last value holds from then on. Set ${key}.repeat to true or false${first < 0 ? `, or ${key}.shift = ${-Number(first.toPrecision(12))} to use all of it` : ''}.`,
    );
  return { ...spanning(record, 1, frequency, Infinity), repeats: false, notes, warnings };
}

/**
 * Decides whether a table repeats, and with which period. Its times are those of the run whether it repeats or not, so
 * that several tables keep their phases.
 */
export function timingOf(
  table: TimeTable,
  key: string,
  { repeat, shift = 0 }: { readonly repeat?: boolean; readonly shift?: number },
  clock: Clock,
): Timing {
  const { frequency, dt, end } = clock;
  const { slack, values } = table;
  const record = unrounded(
    {
      times: onGrid(
        table.times.map((t) => t + shift),
        slack,
        dt,
      ),
      values,
    },
    slack,
  );
  const { times } = record;
  const cycles = spanOf(record) * frequency;
  const fit = fitOf(record, slack, frequency);
  const fallsShort = times[times.length - 1] < end * (1 - 1e-9) || times[0] >= end;
  const isExact = Math.abs(cycles - 1) < 1e-4;
  const mended = fit ? undefined : madeWhole(record, frequency);
  const isOnePeriod = fit
    ? fit.periods === 1 && (!fit.isOpen || (times.length >= 8 && leadsBack(record)))
    : mended && cycles < 1.5;
  const isSteady = (): boolean => isOnePeriod === true || (cycles > 1.5 && recurs(record, frequency));
  if (!(repeat ?? (isExact || (fallsShort && isSteady())))) return once(record, key, repeat, clock);

  const added = 'its end point is added';
  if (fit) {
    const whole = fit.isOpen ? withEndPoint(record) : record;
    // Rounded times must not make the table drift against the period.
    const exact = spanning(whole, fit.periods, frequency, fit.isOpen || isExact ? 1e-12 : 1e-5);
    return { ...exact, repeats: true, notes: fit.isOpen ? [added] : [], warnings: [] };
  }
  if (mended) return { ...mended, repeats: true, notes: ['its end is moved to that of a period'], warnings: [] };

  const misfit = `spans ${figure(cycles, 5)} periods of time.frequency`;
  const periods = Math.floor(cycles);
  const isOpen = lacksEndPoint(record, slack);
  const cut = periods > 0 ? cutTo(record, periods / frequency) : undefined;
  // Close to a whole number, it is rather the frequency that is off, unless only the cut makes the ends meet.
  const isNearlyWhole = Math.abs(cycles - Math.round(cycles)) < 0.05;
  const mends = cut && !isOpen && times.length > 16 && seamOf(cut) < Math.min(0.02, 0.3 * seamOf(record));
  if (cut && (isNearlyWhole ? mends : recurs(record, frequency))) {
    const warning = `${misfit}, so only the first ${counted(periods, 'whole period')} will repeat. Check time.frequency, or cut the table.`;
    return { ...cut, repeats: true, notes: [], warnings: [warning] };
  }
  if (!repeat) return once(record, key, repeat, clock);
  const own = spanning(isOpen ? withEndPoint(record) : record, 1, frequency, Infinity);
  const warning = `${misfit}, so it repeats at ${figure(1 / spanOf(own), 6)} Hz, and a mean over a period of the run is not one over the table. Check time.frequency and the unit of its times.`;
  return { ...own, repeats: true, notes: isOpen ? [added] : [], warnings: [warning] };
}
