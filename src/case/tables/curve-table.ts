import { MU_0 } from '../../materials/law.js';
import { figure, peakOf } from '../../output/figures.js';
import type { CurveEntry } from '../schema/materials.js';
import { labelsOf, mentionedUnits, type Label } from './labels.js';
import { numbersOf, type NumberTable } from './numbers.js';
import { responseOf, type Point } from './polarisation.js';
import { readLines, refuseLine } from './rows.js';
import { unitOf, type Unit } from './units.js';

/** A B–H curve in SI units, rising from the origin. */
export interface CurveTable {
  readonly h: readonly number[];
  readonly b: readonly number[];
  /** How the file was read. */
  readonly reading: string;
  /** Guesses that matter. */
  readonly warnings: readonly string[];
}

type Role = 'H' | 'B' | 'J' | 'M';

const ROLES: [Role, RegExp][] = [
  [
    'J',
    /polari[sz]a|intrinsic|\b(m?u_?0|muo)\s*[*·.]?\s*m\b|\bb\s*-\s*(m?u_?0\s*[*·.]?\s*)?h$|4\s*(pi|π)\s*\*?m\b|^(j|b_?i)(\b|_|max|peak|pk)/i,
  ],
  ['M', /magneti[sz]ation|^m(\b|_)/i],
  ['B', /flux|induction|induktion|flussdichte|^b(\b|_|m|peak|pk|data)|\bb$/i],
  ['H', /field|force|feldst|champ|\bm?u_?0\s*[*·.]?\s*h\b|^h(\b|_|m|peak|pk|data)|\bh$/i],
];
const NOT_A_CURVE = /permeab|^m?u_?r?$|loss|suscept/i;
const roleOf = (name: string): Role | undefined =>
  NOT_A_CURVE.test(name) ? undefined : ROLES.find(([, pattern]) => pattern.test(name))?.[0];

/** What a label may say beside a unit. */
const PLAIN_WORDS =
  /magneti\w*|polari\w*|field|strength|intensity|force|flux|density|indu[ck]tion|intrinsic|feldst\S*|flussdichte|champ|applied|peak|max|pk|data|values?|\bthe\b|m?u_?0|[\W\d_]/giu;

/** Letters in a label of H or B that may be a unit which is not known. */
function leftOver({ name }: Label, others: readonly Label[]): string | undefined {
  const isSymbol = (text: string): boolean => /^[HBJM]/.test(text);
  if (!roleOf(name) && !others.every((other) => isSymbol(other.name))) return undefined;
  return /[^\p{Script=Latin}\P{L}]/u.test(name) ||
    name.replaceAll(PLAIN_WORDS, '').length > 1 + Number(/^b_?[im]\b|^h_?m\b|b\s*-/i.test(name))
    ? name
    : undefined;
}

const KEYS = 'columns = ["H", "B"] and units = ["A/m", "T"]';

interface Reading {
  /** The columns of the field and of the response. */
  readonly places: readonly number[];
  readonly units: readonly Unit[];
  /** Undefined where nothing says whether it is B or J. */
  readonly role?: Role;
  readonly assumed: boolean;
  /** A unit that is not SI, and that only a remark among or below the rows names. */
  readonly remarked?: Unit;
}

const toAmperes = ({ base, factor }: Unit): number => (base === 'T' ? factor / MU_0 : factor);

/** Whether any magnetic material could have such a curve, if `spared` of its rows may be rough. */
function isPlausible(table: NumberTable, { places, units, role }: Reading, spared = 0): boolean {
  const [h, b] = places.map((place, k) =>
    table.column(place, units[k]).map((value) => Math.abs(value) * toAmperes(units[k])),
  );
  const isIntrinsic = role === 'J' || role === 'M';
  const mu = b.map((value, n) => (h[n] > 0 ? value / h[n] : 0));
  const impossible = b.filter((value, n) => MU_0 * (value - (isIntrinsic ? 0 : h[n])) >= 3.5 || mu[n] >= 2e6);
  return impossible.length <= spared && peakOf(mu) > (isIntrinsic ? 0 : 0.99);
}

/** Which columns hold what, and in which units: from the keys, else the header, else the sizes of the numbers. */
function readingOf(table: NumberTable, entry: CurveEntry): Reading {
  const { file, width, numeric, lines, header, headerLine } = table;
  const fail: (problem: string, line?: number) => never = (problem, line = header.length > 0 ? headerLine : lines[0]) =>
    refuseLine(file, line, problem);
  const labels = labelsOf(table, (name) => roleOf(name) !== undefined || NOT_A_CURVE.test(name));
  const byUnit = ({ name, unit }: Label): Role | undefined =>
    roleOf(name) === 'H' && unit?.base === 'T' && !/h\b/i.test(name) ? 'B' : roleOf(name);
  const roles = entry.columns ?? labels.map(byUnit);
  if (roles.length !== width)
    fail(`the table has ${width} columns, but "columns" names ${roles.length}. Give "" for one to skip.`);
  const fields = [...roles.keys()].filter((k) => roles[k] === 'H');
  const responses =
    (['B', 'J', 'M'] as const)
      .map((role) => [...roles.keys()].filter((k) => roles[k] === role))
      .find(({ length }) => length > 0) ?? [];
  const known = fields.length === 1 && responses.length === 1;
  const foreign = labels.some(
    ({ name, unit }) => NOT_A_CURVE.test(name) || (unit && unit.base !== 'T' && unit.base !== 'A/m'),
  );
  if (!known && labels.some(({ name, unit }) => unit?.base === 's' || /^time/i.test(name)))
    fail('this is a waveform, not a B–H curve. To check it, check a case that names it.');
  if (!known && (numeric.length > 2 || foreign || entry.columns || fields.length > 1 || responses.length > 1))
    fail(
      `it is not clear which columns hold H and B. Name each of the ${width}, as in columns = ["H", "B"${', ""'.repeat(Math.min(width - 2, 3))}].`,
    );

  const mentioned = mentionedUnits(table);
  const above = mentionedUnits({ header, notes: [] }).map(({ name }) => name);
  const candidates = (known ? [[fields[0], responses[0]]] : [numeric, numeric.toReversed()])
    .filter(([field, response]) => roles[response] !== 'H' && (roles[field] ?? 'H') === 'H')
    .flatMap((places): Reading[] => {
      const role = roles[places[1]] || undefined;
      let assumed = false;
      const units = places.map((place, k): Unit => {
        const { unit, strange } = labels[place];
        const given = entry.units?.[Number(place > places[1 - k])];
        if (given !== undefined)
          return unitOf(given) ?? fail(`units: "${given}" is not known. Use A/m, kA/m, A/cm, Oe, T, mT, G or kG.`);
        if (unit) return unit;
        if (strange)
          fail(
            `the unit "${strange.slice(0, 40)}" in the header is not known. Convert the column to peak values, and set units = ["A/m", "T"].`,
          );
        if (role === 'M' && k === 1) fail('M may be in A/m or in T. Set units, as in units = ["A/m", "kA/m"].');
        const base = k === 0 ? 'A/m' : 'T';
        const options = mentioned.filter((each) => each.base === base);
        if (options.length > 1)
          fail(
            `the header mentions ${options.map(({ name }) => name).join(' and ')}. Set units, as in units = ["A/m", "T"].`,
          );
        const rest =
          options.length === 0 &&
          leftOver(
            labels[place],
            places.map((each) => labels[each]),
          );
        if (rest)
          fail(
            `"${rest.slice(0, 40)}" in the header may hold a unit that is not known. Set units, as in units = ["A/m", "T"].`,
          );
        assumed ||= options.length === 0;
        return options.at(0) ?? { name: base, base, factor: 1 };
      });
      const fit =
        (units[0].base === 'A/m' || (units[0].base === 'T' && known)) &&
        (units[1].base === 'T' || (units[1].base === 'A/m' && role === 'M'));
      const remarked = units.find(
        (unit) => unit.factor !== 1 && mentioned.includes(unit) && !above.includes(unit.name),
      );
      return fit ? [{ places, units, role, assumed, remarked }] : [];
    });
  if (candidates.length === 0)
    fail(`the units do not fit a field H and a flux density B. Set both keys, as in ${KEYS}.`);

  const plausible = candidates.filter(
    (reading) => (entry.units && candidates.length === 1) || isPlausible(table, reading),
  );
  // One row alone does not turn the columns round.
  if (
    plausible.length === 1 &&
    plausible[0] !== candidates[0] &&
    table.lines.length > 3 &&
    isPlausible(table, candidates[0], 1)
  )
    plausible.push(candidates[0]);
  if (plausible.length === 1) return plausible[0];
  const doubt =
    plausible.length > 1
      ? 'either column may be H'
      : `no magnetic material has such values in ${candidates[0].units.map(({ name }) => name).join(' and ')}`;
  const sizes = table.column(candidates[0].places[1], candidates[0].units[1]).map(Math.abs);
  const line = lines[plausible.length > 1 ? 0 : sizes.indexOf(peakOf(sizes))];
  return fail(`${doubt}. Mend the row, or say what the columns hold and in which units, as in ${KEYS}.`, line);
}

/** The points beyond the origin, in order. The response of a table of J may level off. */
function risingPoints(file: string, rows: Point[], mayLevel: boolean, notes: string[]): Point[] {
  const LOOP = 'Give the initial or the mean curve alone, or let mesoflux fit make a material from loops.';
  const points = rows.filter(({ h, y }, n) => n === 0 || h !== rows[n - 1].h || y !== rows[n - 1].y);
  if (points.every(({ h }, n) => n === 0 || h < points[n - 1].h)) points.reverse();
  points.forEach(({ h, y, line }, n) => {
    if (h * y < 0 || (h === 0 && y !== 0))
      refuseLine(file, line, `the curve does not pass through the origin, like a branch of a hysteresis loop. ${LOOP}`);
    const last = points[n - 1] as Point | undefined;
    if (!last) return;
    if (
      h < last.h &&
      points.slice(n, n + 3).every((point, k) => point.h < points[n + k - 1].h) &&
      n + 2 < points.length
    )
      refuseLine(file, line, `H turns back here, as in a hysteresis loop. ${LOOP}`);
    if (h <= last.h)
      refuseLine(
        file,
        line,
        `H does not rise from line ${last.line}, so the curve is not monotone. Mend or remove one of the two rows.`,
      );
    if (y < last.y || (y === last.y && !mayLevel))
      refuseLine(
        file,
        line,
        `the curve is not monotone: it does not rise from line ${last.line}. Mend or remove one of the two rows${y === last.y ? ', or set columns = ["H", "J"] if this is the polarisation' : ''}.`,
      );
  });
  const rising = points.filter(({ h }) => h > 0);
  if (rising.length < 2) refuseLine(file, rows[0].line, 'a curve needs at least two points beyond the origin.');
  const [first, last] = [rising[0], rising[rising.length - 1]];
  if (!(first.y > 0) || !(first.h > 1e-9 && last.h < 1e12 && last.y < 1e7))
    refuseLine(
      file,
      first.line,
      `the curve must rise from the origin, within 1e-9 to 1e12 A/m. Check this row, and ${KEYS}.`,
    );
  // The half with H < 0 must mirror the other.
  const belowZero = points.findLast(({ h }) => h < 0);
  const next = belowZero && rising.find(({ h }) => h >= -belowZero.h);
  const before = next && (rising[rising.indexOf(next) - 1] as Point | undefined);
  if (
    belowZero &&
    next &&
    (-belowZero.y > 1.05 * next.y || -belowZero.y < 0.95 * (before?.y ?? (0.2 * next.y * -belowZero.h) / next.h))
  )
    refuseLine(
      file,
      belowZero.line,
      `the curve is not the same for both signs of H, like a branch of a hysteresis loop. ${LOOP}`,
    );
  if (points[0].h < 0) notes.push('the rows with H < 0 are left out');
  if (!points.some(({ h }) => h === 0)) notes.push('the origin is added');
  return rising;
}

/** The first point past the knee that lies a tenth of a tesla above three times the slope before it. */
function leapOf(h: readonly number[], b: readonly number[]): number | undefined {
  const slopes = h.map((end, n) => (b[n] - (b[n - 1] ?? 0)) / (end - (h[n - 1] ?? 0)));
  let steepest = 0;
  const leap = slopes.findIndex(
    (slope, n) =>
      n > 0 &&
      slopes[n - 1] < 0.1 * (steepest = Math.max(steepest, slopes[n - 1])) &&
      (slope - 3 * Math.max(slopes[n - 1], MU_0)) * (h[n] - h[n - 1]) > 0.1,
  );
  return leap < 0 ? undefined : leap;
}

export const readCurve = (file: string, entry: CurveEntry, referrer?: string): CurveTable =>
  curveOf(numbersOf(readLines(file, referrer), entry.decimal), entry);

export function curveOf(table: NumberTable, entry: CurveEntry): CurveTable {
  const { file } = table;
  const { places, units, assumed, remarked, role: stated } = readingOf(table, entry);
  const [H, Y] = places.map((place, k) => table.column(place, units[k]));
  const rows = table.lines.map((line, n) => ({
    h: H[n] * toAmperes(units[0]),
    y: Y[n] * units[1].factor * (units[1].base === 'T' ? 1 : MU_0),
    line,
  }));
  const notes = assumed ? ['SI units are assumed'] : [];
  const points = risingPoints(file, rows, (stated ?? 'B') !== 'B', notes);
  const end = points[points.length - 1];
  const { role, doubt } =
    entry.columns || (stated ?? 'B') !== 'B' ? { role: stated ?? 'B' } : responseOf(file, points, stated === 'B');
  if (role === 'J' && !stated) notes.push('it is taken for the polarisation because it ends with a slope below μ0');
  const warnings = [...table.warnings, ...(doubt ? [doubt] : [])];
  if (remarked)
    warnings.push(
      `${file}: only a remark below the first row names ${remarked.name}, and it is taken for the whole column. Set units, as in units = ["A/m", "T"].`,
    );
  const [h, b] = [points.map((point) => point.h), points.map((point) => point.y + (role === 'B' ? 0 : MU_0 * point.h))];
  const leap = leapOf(h, b);
  if (leap !== undefined)
    warnings.push(
      `${file}, line ${points[leap].line}: the curve turns steeply up again after its knee, which no material does. Check this row and the one before.`,
    );
  const columns = [
    ['H', 0],
    [role === 'J' ? 'polarisation J' : role, 1],
  ] as const;
  const parts = columns.map(([name, k]) => `column ${places[k] + 1} is ${name} in ${units[k].name}`);
  const range = `it reaches ${figure(b[b.length - 1])} T at ${figure(end.h, 6)} A/m`;
  return { h: [0, ...h], b: [0, ...b], reading: [table.format, ...parts, ...notes, range].join('; '), warnings };
}
