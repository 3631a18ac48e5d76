import { counted, figure, peakOf, quantity } from '../../output/figures.js';
import type { LoopsFile } from '../schema/fit.js';
import { groupsIn, refuseMixed, type Picked } from '../tables/picking.js';
import { nameOfColumn, numbersIn, refuseRow } from '../tables/records.js';
import { refuseLine } from '../tables/rows.js';
import { columnOf, fluxOf, givenUnit, refuseMissing, refuseUnit, si, unitIn } from './columns.js';
import { cyclesOf, evenInTime, joinedBranches, jumpIn, swingOf } from './cycles.js';
import type { MeasuredLoop } from './types.js';
import { samplesOf } from './waveforms.js';

export const EXAMPLE = 'columns = ["H", "B"] and units = ["A/m", "T"]';

const BRANCH = /(?<![a-z])(up|down|asc|desc|lower|ris|fall|incr|decr|forward|reverse|back)/i;

/** A loop, and the index of its first row. */
export interface Found extends MeasuredLoop {
  readonly row: number;
}

/** Reads the loops of a table, and says how. */
export class LoopTable {
  readonly notes: string[] = [];
  readonly warnings: string[] = [];

  constructor(
    private readonly records: Picked,
    private readonly roles: readonly (string | undefined)[],
    private readonly keys: LoopsFile,
  ) {}

  /** Each row holds the samples of one period. */
  inRows(): Found[] {
    const { records, keys } = this;
    const [H, B] = (['H', 'B'] as const).map((letter) => {
      const [places, base] = [samplesOf(records, letter), letter === 'H' ? 'A/m' : 'T'] as const;
      return places.map((place) =>
        numbersIn(records, place, givenUnit(records.file, keys.units, base) ?? records.labels[place].unit ?? si(base)),
      );
    });
    if (H.length !== B.length)
      refuseLine(
        records.file,
        records.headerLine,
        `there are ${B.length} samples of B, but ${H.length} of H. Give as many of each.`,
      );
    refuseMixed(records, this.spare(), () => false);
    this.notes.push(`each row is a loop of ${B.length} samples`);
    const frequencies = this.frequencies();
    return records.rows.map((_, row) => ({
      H: H.map((column) => column[row]),
      B: B.map((column) => column[row]),
      frequency: frequencies[row] || undefined,
      row,
    }));
  }

  /** Each row holds a point, or one of each branch. */
  inColumns(): Found[] {
    const { records, roles } = this;
    const field = columnOf(records, roles, 'H') ?? refuseMissing(records, 'H', 'H', EXAMPLE);
    const H = this.values(field, 'A/m');
    const flux = (place: number): number[] =>
      this.values(place, 'T').map((value, n) => (roles[place] === 'J' ? fluxOf(value, H[n]) : value));
    const branches = [...roles.keys()].filter(
      (k) => (roles[k] === 'B' || roles[k] === 'J') && BRANCH.test(records.labels[k].name),
    );
    const responses =
      branches.length === 2
        ? branches
        : [columnOf(records, roles, 'B', 'J') ?? refuseMissing(records, 'B or J', 'B', EXAMPLE)];
    const fluxes = responses.map(flux);
    const [times, frequencies, ids] = [this.times(), this.frequencies(), this.ids()];
    const starts = [...H.keys()].filter(
      (n) =>
        n === 0 ||
        frequencies[n] !== frequencies[n - 1] ||
        [...ids.values()].some((groups) => groups[n] !== groups[n - 1]) ||
        (times && times[n] < times[n - 1]),
    );
    const loops = starts.flatMap((row, k) => {
      const part = (values: number[]): number[] => values.slice(row, starts.at(k + 1));
      const record = {
        H: fluxes.flatMap(() => part(H)),
        B: fluxes.flatMap(part),
        frequency: frequencies[row] || undefined,
        row,
      };
      return this.loopsIn(record, times && part(times), fluxes.length === 2);
    });
    const few = loops.slice(0, 500).map((loop) => ({ ...loop, swing: swingOf(loop.B) }));
    refuseMixed(
      records,
      [...ids.keys()].filter((k) => !roles[k]),
      (groups) => {
        const twins = few.filter((a) =>
          few.some(
            (b) =>
              groups[a.row] !== groups[b.row] && a.frequency === b.frequency && Math.abs(a.swing / b.swing - 1) < 0.02,
          ),
        );
        return 3 * twins.length > few.length;
      },
    );
    return loops;
  }

  /** The closed loops in rows that no column parts. */
  private loopsIn(record: Found, times: number[] | undefined, areBranches: boolean): Found[] {
    const { records } = this;
    const { H, B, frequency, row } = record;
    const joined = !times && joinedBranches(record);
    if (joined && frequency)
      refuseRow(
        records,
        row,
        'a loop with a frequency needs its points in the order of time, but these are two branches. Reorder them, or remove the frequency.',
      );
    if (joined) return [{ ...joined, row }];
    const cycles = areBranches ? [] : cyclesOf(H, B);
    const loops = cycles.map(([from, to]) => ({
      H: H.slice(from, to),
      B: B.slice(from, to),
      frequency,
      row: row + from,
    }));
    if (loops.length === 0 || loops.some((loop) => jumpIn(loop) >= 0))
      refuseRow(
        records,
        row,
        'the loop that starts here does not close. Give both its branches, in the order in which they are run through. A curve from the origin goes under the key "curve".',
      );
    const sizes = loops.map((loop) => loop.H.length);
    const unused = H.length - sizes.reduce((a, b) => a + b);
    if (unused > 1.3 * peakOf(sizes) + loops.length)
      this.warnings.push(
        `${records.file}: of the rows from line ${records.rows[row].line} on, ${unused} are in no closed loop, and are left out. Number the loops in a column "loop".`,
      );
    else if (unused > loops.length)
      this.notes.push(
        `from line ${records.rows[row].line} on, ${counted(unused, 'row')} outside the closed loops left out`,
      );
    return times && this.keys.frequency !== 0
      ? loops.map((loop, k) => this.timed(loop, times.slice(...cycles[k])))
      : loops;
  }

  private timed(loop: Found, times: number[]): Found {
    const { records } = this;
    const even =
      evenInTime(loop, times) ??
      refuseRow(records, loop.row, 'the time does not rise through the loop that starts here. Mend it.');
    if (loop.frequency && Math.abs(even.frequency / loop.frequency - 1) > 0.1)
      refuseRow(
        records,
        loop.row,
        `by its times this loop has ${quantity(even.frequency, 'Hz')}, not ${quantity(loop.frequency, 'Hz')}. Check the units.`,
      );
    return { ...loop, ...even, frequency: loop.frequency ?? even.frequency };
  }

  private times(): number[] | undefined {
    const { records, roles, keys } = this;
    const place = columnOf(records, roles, 'time');
    return place === undefined
      ? undefined
      : numbersIn(records, place, unitIn(records, place, keys.units, 's') ?? refuseUnit(records, place, 's'));
  }

  /** The values of each column that parts loops: it stays the same for the length of one, and does not name their branches. */
  private ids(): Map<number, string[]> {
    const { records, roles } = this;
    return new Map(
      [...roles.keys()].flatMap((place) => {
        const groups = !roles[place] || roles[place] === 'loop' ? groupsIn(records, place) : undefined;
        if (!groups) return [];
        const changes = groups.filter((group, n) => n > 0 && group !== groups[n - 1]).length;
        const isBranch =
          /branch|sweep/i.test(records.labels[place].text) || groups.every((group) => BRANCH.test(group));
        return roles[place] === 'loop' || (8 * changes < groups.length && !isBranch) ? [[place, groups] as const] : [];
      }),
    );
  }

  private spare(): number[] {
    return [...this.roles.keys()].filter((k) => !this.roles[k]);
  }

  private values(place: number, base: 'A/m' | 'T'): number[] {
    const unit = unitIn(this.records, place, this.keys.units, base);
    this.notes.push(
      `${nameOfColumn(this.records, place)} is ${this.roles[place]} in ${unit?.name ?? `${base}, as is assumed`}`,
    );
    return numbersIn(this.records, place, unit ?? si(base));
  }

  /** Zero for a static loop. */
  private frequencies(): number[] {
    const { records, roles, keys } = this;
    const place = columnOf(records, roles, 'frequency');
    if (place === undefined) return records.rows.map(() => keys.frequency ?? 0);
    if (keys.frequency !== undefined)
      refuseLine(
        records.file,
        records.headerLine,
        `the frequency is in ${nameOfColumn(records, place)} already. Remove the key "frequency", or pick by it with rows.`,
      );
    const values = numbersIn(
      records,
      place,
      unitIn(records, place, keys.units, 'Hz') ?? refuseUnit(records, place, 'Hz'),
      0,
    );
    const odd = values.findIndex((value) => value < 0 || value > 1e10);
    if (odd >= 0) refuseRow(records, odd, `the frequency is ${figure(values[odd])} Hz. Mend the row.`);
    return values;
  }
}
