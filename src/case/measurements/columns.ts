import { MU_0 } from '../../materials/law.js';
import { InputError } from '../../errors.js';
import { mentionedUnits, type Label } from '../tables/labels.js';
import { findColumn } from '../tables/picking.js';
import { nameOfColumn, type Records } from '../tables/records.js';
import { refuseLine } from '../tables/rows.js';
import { plain, QUANTITIES, unitOf, type Unit } from '../tables/units.js';

// What the columns of a table of measurements hold, and in which units.

/** A table, and what each of its columns holds. */
export interface Table<Rows extends Records = Records> {
  readonly records: Rows;
  readonly roles: readonly (string | undefined)[];
}

type Columns = readonly string[] | Partial<Record<string, string | number>>;
const isList = (columns?: Columns): columns is readonly string[] => Array.isArray(columns);

/** Of each column: from the key `columns`, and else from its label. A column that the key names displaces its `rivals`. */
export function rolesOf(
  records: Records,
  columns: Columns | undefined,
  guess: (label: Label) => string | undefined,
  rivals: readonly string[],
): (string | undefined)[] {
  const { file, headerLine, labels } = records;
  if (isList(columns)) {
    if (columns.length !== labels.length)
      refuseLine(
        file,
        headerLine,
        `the table has ${labels.length} columns, but "columns" names ${columns.length}. Give "" for one to skip.`,
      );
    return columns.map((role) => role || undefined);
  }
  const guessed = labels.map(guess);
  const given = Object.entries(columns ?? {}).flatMap(([role, name]) =>
    name === undefined ? [] : { role, place: name === '' ? -1 : findColumn(records, name, 'columns') },
  );
  return guessed.map((own = '', k) => {
    const isDisplaced = given.some(({ role }) => role === own || (rivals.includes(role) && rivals.includes(own)));
    return given.find(({ place }) => place === k)?.role ?? (isDisplaced ? undefined : own || undefined);
  });
}

export const keyOfColumn = ({ labels }: Records, place: number): string =>
  labels[place].text && labels.filter(({ text }) => text === labels[place].text).length === 1
    ? JSON.stringify(labels[place].text)
    : String(place + 1);

/** The one column of the first of the `wanted` roles that any has. */
export function columnOf(
  records: Records,
  roles: readonly (string | undefined)[],
  ...wanted: string[]
): number | undefined {
  const role = wanted.find((each) => roles.includes(each));
  const places = [...roles.keys()].filter((k) => role && roles[k] === role);
  if (places.length > 1)
    refuseLine(
      records.file,
      records.headerLine,
      `several columns may hold the ${role}: ${places
        .slice(0, 6)
        .map((k) => nameOfColumn(records, k))
        .join(', ')}. Choose one, as in columns = { ${role} = ${keyOfColumn(records, places[0])} }.`,
    );
  return places.at(0);
}

export function refuseMissing(records: Records, what: string, role: string, example: string): never {
  const hasLabels = records.labels.some(({ text }) => text);
  const remedy = hasLabels
    ? `Name it, as in columns = { ${role} = "its label" }, or say what each holds`
    : 'Say what each holds';
  return refuseLine(
    records.file,
    records.headerLine,
    `no column is known to hold ${what}. ${remedy}, as in ${example}.`,
  );
}

const KNOWN = 'Hz, kHz, MHz, T, mT, G, kG, A/m, kA/m, A/cm, Oe, W/kg, W/lb, W/m3, kW/m3 or mW/cm3';

/** The unit of one of these quantities in the key `units`. */
export function givenUnit(
  where: string,
  units: readonly string[] | undefined,
  ...bases: Unit['base'][]
): Unit | undefined {
  const found = (units ?? [])
    .filter((text) => text !== '' && text !== '%')
    .map((text) => {
      const unit = unitOf(text);
      if (!unit) throw new InputError(`${where}: units: "${text}" is not known. Use ${KNOWN}.`);
      return unit;
    })
    .filter(({ base }) => bases.includes(base));
  if (new Set(found.map(({ name }) => name)).size > 1)
    throw new InputError(
      `${where}: units: give one unit for each quantity, not ${found.map(({ name }) => name).join(' and ')}.`,
    );
  return found.at(0);
}

/** The units that titles name in passing. Those of losses end in a digit, which `mentionedUnits` does not take. */
function unitsInTitles(titles: readonly string[]): Unit[] {
  const losses = titles
    .flatMap((title) => plain(title).match(/\b[mku]?W(atts?)? ?(\/|per) ?[a-z]+(\^?3)?/g) ?? [])
    .flatMap((word) => unitOf(word.replace('per', '/')) ?? []);
  // Small letters are grams, not gauss.
  const header = titles.map((title) => title.replaceAll(/\bk?g\b/g, 'gram'));
  const all = [...mentionedUnits({ header, notes: [] }), ...losses];
  return [...new Map(all.map((unit) => [unit.name, unit])).values()];
}

const EXAMPLES: Partial<Record<Unit['base'], string>> = {
  Hz: '["kHz"]',
  T: '["mT"]',
  'A/m': '["A/m"] or ["Oe"]',
  s: '["ms"]',
};

export function refuseUnit(records: Records, place: number, base: Unit['base'], problem = 'has no unit'): never {
  const example = EXAMPLES[base] ?? '["W/kg"], ["kW/m3"] or ["mW/cm3"]';
  return refuseLine(
    records.file,
    records.headerLine,
    `${nameOfColumn(records, place)} ${problem}. Give it, as in units = ${example}.`,
  );
}

/** From the key, else the label, else the titles. Undefined where none says. */
export function unitIn(
  records: Records,
  place: number,
  units: readonly string[] | undefined,
  ...bases: Unit['base'][]
): Unit | undefined {
  const { text, unit, strange } = records.labels[place];
  if (/rms|(\b|_|[BJH])eff(\b|_)/i.test(text))
    refuseLine(
      records.file,
      records.headerLine,
      `${nameOfColumn(records, place)} is a root mean square. Convert it to peak values, and label it so.`,
    );
  const given = givenUnit(records.file, units, ...bases);
  if (unit && !bases.includes(unit.base))
    refuseLine(
      records.file,
      records.headerLine,
      `${nameOfColumn(records, place)} holds a ${QUANTITIES[unit.base]}, where a ${QUANTITIES[bases[0]]} is needed. Convert it, or choose another with columns.`,
    );
  if (given ?? unit) return given ?? unit;
  if (strange) refuseUnit(records, place, bases[0], 'has a unit that is not known');
  const options = unitsInTitles(records.titles).filter(({ base }) => bases.includes(base));
  if (options.length > 1)
    refuseUnit(
      records,
      place,
      bases[0],
      `has no unit, and the titles name ${options.map(({ name }) => name).join(' and ')}`,
    );
  // Letters after the name may be a unit.
  if (
    options.length === 0 &&
    /[\s_/]((?!peak|max|pk|pp|dc|ac)[a-z]{1,4}\d?|\S*\/\S*)$/i.test(text) &&
    !/\b[BJHf]$|loss$|bias$|flux$/i.test(text)
  )
    refuseUnit(records, place, bases[0], 'may have a unit that is not known');
  return options.at(0);
}

export const si = (base: Unit['base']): Unit => ({ name: base, base, factor: 1 });

/** In T. No core is driven further. */
export const MOST_FLUX = 2.6;

export const fluxOf = (J: number, H: number): number => J + MU_0 * H;

/** What a reader gives: the result, how it read the file, and its guesses that matter. */
export interface Reading<Result> {
  readonly result: Result;
  readonly file: string;
  readonly notes: readonly string[];
  readonly warnings: readonly string[];
}
