import type { PointKeys } from '../schema/fit.js';
import { columnLabel } from '../tables/layout.js';
import { nameOfColumn, numbersIn, refuseRow, type Records } from '../tables/records.js';
import { refuseLine } from '../tables/rows.js';
import { columnOf } from './columns.js';
import { wordsOf } from './roles.js';

/** The shape of each row's flux: a sine, a triangle by its duty, or anything else by its name. */
export type Shape = 'sine' | number | { readonly other: string };

/** Shares of the period. Zero for a blank. */
function sharesIn(records: Records, place: number, keys: PointKeys): number[] {
  const values = numbersIn(records, place, undefined, 0);
  const isStated = /%|percent|pct/i.test(records.labels[place].text) || keys.units?.includes('%') === true;
  const isPercent = isStated || values.every((value) => value <= 0 || value > 1);
  const shares = values.map((value, n) =>
    value > 0 && (isPercent || records.rows[n].cells[place].endsWith('%')) ? value / 100 : value,
  );
  const odd = shares.findIndex((share) => share > 1 || (share < 0 && share !== -1));
  if (odd >= 0)
    refuseRow(
      records,
      odd,
      `${nameOfColumn(records, place)} has ${values[odd]}. Give a share between 0 and 1, or -1 for a sine. For percentages, set units = ["%"].`,
    );
  if (isStated && values.some((value) => value > 0) && values.every((value) => value < 1))
    refuseLine(
      records.file,
      records.headerLine,
      `${nameOfColumn(records, place)} is in %, but all its values are below 1, like shares. Mend the label or the values.`,
    );
  return shares;
}

export function shapesOf(records: Records, roles: readonly (string | undefined)[], keys: PointKeys): Shape[] {
  const [rise, fall, named] = ['duty', 'fall', 'waveform'].map((role) => columnOf(records, roles, role));
  if (rise !== undefined && keys.duty !== undefined)
    refuseLine(
      records.file,
      records.headerLine,
      `the duty is in ${nameOfColumn(records, rise)} already. Remove the key "duty", or pick by it with rows.`,
    );
  const [rises, falls] = [rise, fall].map((place) =>
    place === undefined ? undefined : sharesIn(records, place, keys),
  );
  return records.rows.map(({ cells }, n): Shape => {
    const duty = rises?.[n] ?? keys.duty ?? -1;
    const name = named === undefined ? '' : (cells.at(named) ?? '').toLowerCase();
    const hasDuty = duty > 0 && duty < 1;
    if (name.startsWith('sin')) return 'sine';
    if (name !== '' && !/^(tri|dreieck)/.test(name)) return { other: name };
    if (name !== '' && !hasDuty)
      refuseRow(
        records,
        n,
        'this triangle has no duty. Give it one in a column "duty", or for all rows, as in duty = 0.5.',
      );
    if (!hasDuty) return 'sine';
    // The flux rests for what is left of the period.
    return falls && Math.abs(duty + falls[n] - 1) > 0.011 ? { other: 'trapezoid' } : duty;
  });
}

export const nameOfShape = (shape: Shape): string =>
  typeof shape === 'number' ? 'triangle' : shape === 'sine' ? shape : shape.other;

/** With a last column "waveform", for `rows` to pick by, unless the table has one. */
export function withWaveform(records: Records, roles: readonly (string | undefined)[], keys: PointKeys): Records {
  if (
    !keys.rows ||
    !Object.hasOwn(keys.rows, 'waveform') ||
    records.labels.some((label) => wordsOf(label) === 'waveform')
  )
    return records;
  const shapes = shapesOf(records, roles, keys);
  return {
    ...records,
    labels: [...records.labels, columnLabel('waveform')],
    rows: records.rows.map((row, n) => ({
      ...row,
      cells: [...records.labels.map((_, k) => row.cells.at(k) ?? ''), nameOfShape(shapes[n])],
    })),
  };
}

/** The columns B0, B1, … or H0, H1, …, in which each row has the samples of one period. */
export function samplesOf({ labels }: Records, letter: 'B' | 'H'): number[] {
  const pattern = new RegExp(`^${letter}[ _]?\\d+$`);
  const places = [...labels.keys()].filter((k) => pattern.test(labels[k].name));
  return places.length >= 16 ? places : [];
}
