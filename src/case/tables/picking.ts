import { InputError } from '../../errors.js';
import type { SheetKeys } from '../schema/fit.js';
import { suggestion } from '../suggest.js';
import { partSuffix } from './cells.js';
import { numberReader } from './numbers.js';
import { nameOfColumn, type Records } from './records.js';
import { refuseLine } from './rows.js';
import { isBlank } from './sheet.js';
import { plain } from './units.js';

// The key `rows`, and the tables that need it.

const simple = (text: string): string => plain(text).toLowerCase().replaceAll(/[\s_]/g, '');
const listed = (items: readonly string[]): string => items.slice(0, 12).join(', ') + (items.length > 12 ? ', …' : '');

/** By its number from 1, its label, its name without the unit, or else what it holds. */
export function findColumn(
  records: Records,
  name: string | number,
  key: string,
  roles: readonly (string | undefined)[] = [],
): number {
  const { file, headerLine, labels } = records;
  const word = simple(String(name));
  const ways: ((k: number) => boolean)[] = [
    (k) => labels[k].text === name,
    (k) => simple(labels[k].text) === word,
    (k) => simple(labels[k].name.replace(/[([].*/, '')) === word,
    (k) => roles[k] === name,
    (k) => String(k + 1) === word,
  ];
  const found = ways.map((test) => [...labels.keys()].filter(test)).find(({ length }) => length > 0) ?? [];
  if (found.length === 1) return found[0];
  const known = labels.map(({ text }, k) => text || String(k + 1));
  return refuseLine(
    file,
    headerLine,
    found.length > 1
      ? `${key}: several columns are called "${name}". Give the number of one: ${found.map((k) => k + 1).join(' or ')}.`
      : `${key}: there is no column "${name}". The columns are: ${listed(known)}.${suggestion(String(name), known)}`,
  );
}

/** The number in each cell of a column, or NaN. "25 °C" is 25, and a frequency, a flux density or a field with its own unit is in SI. */
function leadingNumbers({ rows, mark }: Records, place: number): number[] {
  const valueOf = numberReader(mark);
  return rows.map(({ cells }) => {
    const { figure, suffix } = partSuffix((cells.at(place) ?? '').replace(/\s*(%|°\s*[CF]?|C)$/, ''));
    if (!suffix) return valueOf(figure);
    return ['Hz', 'T', 'A/m'].includes(suffix.base ?? '')
      ? Number((valueOf(figure) * suffix.factor).toPrecision(15))
      : NaN;
  });
}

/** As they would be written in `rows`. */
function valuesIn(records: Records, place: number): string[] {
  const numbers = leadingNumbers(records, place);
  return records.rows.map(({ cells }, n) =>
    Number.isNaN(numbers[n]) ? JSON.stringify(cells.at(place) ?? '') : String(numbers[n]),
  );
}

export interface Picked extends Records {
  /** The columns that `rows` names. */
  readonly picked: readonly number[];
}

export function pickRows(
  records: Records,
  keys: SheetKeys['rows'] = {},
  roles?: readonly (string | undefined)[],
): Picked {
  let { rows } = records;
  const picked = Object.entries(keys).map(([name, wanted]) => {
    const place = findColumn(records, name, 'rows', roles);
    const left = { ...records, rows };
    const numbers = leadingNumbers(left, place);
    const tests = [wanted].flat().map((value) => {
      const test = ({ cells }: Records['rows'][number], n: number): boolean =>
        typeof value === 'string'
          ? simple(cells.at(place) ?? '') === simple(value)
          : typeof value === 'number'
            ? numbers[n] === value
            : numbers[n] >= (value.from ?? -Infinity) && numbers[n] <= (value.to ?? Infinity);
      if (!rows.some(test))
        throw new InputError(
          `${records.file}: rows: no row ${rows.length < records.rows.length ? 'that is left ' : ''}has ${name} = ${JSON.stringify(value)}. The values there are: ${listed([...new Set(valuesIn(left, place))])}.`,
        );
      return test;
    });
    // A number that is mistyped would drop its row.
    const isNumeric = 10 * numbers.filter(Number.isFinite).length > 8 * rows.length;
    const odd = rows.find(
      (row, n) =>
        isNumeric &&
        Number.isNaN(numbers[n]) &&
        !isBlank(row.cells.at(place)) &&
        /\d/.test(row.cells[place]) &&
        [wanted].flat().every((value) => typeof value !== 'string'),
    );
    if (odd)
      refuseLine(
        records.file,
        odd.line,
        `${nameOfColumn(records, place)} has "${odd.cells[place].slice(0, 40)}", so rows cannot tell whether it is meant. Mend the row, or start it with #.`,
      );
    rows = rows.filter((row, n) => tests.some((test) => test(row, n)));
    return place;
  });
  const format = picked.length > 0 ? `${records.format}; rows picks ${rows.length}` : records.format;
  return { ...records, rows, picked, format };
}

const TEMPERATURE = /^temp|^(t|θ|ϑ|theta)[\s_]*[([]?\s*(°\s*|deg\s*)?[CKF]\b|°\s*[CF]|deg_?c/i;
const SPECIMEN =
  /^(specimen|stator|grade|material|alloy|sorte|angle|direction|orientation|thickness|batch|lot|stress)(\b|_)/i;

/** These may also count the rows. */
const PIECE = /^(sample|probe|ring|core|toroid)[\s_]*(id|no\.?|nr\.?|number|name|#)?$/i;

/** The values of a column that sorts the rows into a few groups. Temperatures within 5 K are one. */
export function groupsIn(records: Records, place: number): string[] | undefined {
  const values = valuesIn(records, place);
  const count = new Set(values).size;
  const { text } = records.labels[place];
  if (count === 1) return undefined;
  if (!TEMPERATURE.test(text))
    return SPECIMEN.test(text) || count <= Math.min(values.length / 2, 200) ? values : undefined;
  const numbers = leadingNumbers(records, place).sort((a, b) => a - b);
  return numbers[numbers.length - 1] - numbers[0] <= 5 ? undefined : values;
}

/**
 * Refuses a table of several specimens or temperatures, unless `rows` asks for them.
 * Of the `spare` columns, one tells them apart by its name, or because `repeats` finds the same measurement in several of its groups.
 */
export function refuseMixed(
  records: Picked,
  spare: readonly number[],
  repeats: (groups: readonly string[]) => boolean,
): void {
  const mixed = spare.flatMap((place) => {
    const groups = records.picked.includes(place) ? undefined : groupsIn(records, place);
    const { text } = records.labels[place];
    return groups
      ? { place, text, groups, isNamed: [TEMPERATURE, SPECIMEN, PIECE].some((name) => name.test(text)) }
      : [];
  });
  const named = mixed.filter(({ isNamed }) => isNamed);
  const found = named.length > 0 ? named : mixed.filter(({ groups }) => repeats(groups)).slice(0, 1);
  if (found.length === 0) return;
  const settings = found.map(
    ({ place, text, groups }) =>
      `${/^[\w-]+$/.test(text) ? text : JSON.stringify(text || String(place + 1))} = ${groups[0]}`,
  );
  const kinds = found.map(({ place, groups }) => `${nameOfColumn(records, place)} has ${listed([...new Set(groups)])}`);
  refuseLine(
    records.file,
    records.rows[found[0].groups.findIndex((group) => group !== found[0].groups[0])].line,
    `the table mixes specimens or conditions: ${kinds.join(', and ')}. Pick one, as in rows = { ${settings.join(', ')} }, or give a list or a range of those that belong together.`,
  );
}
