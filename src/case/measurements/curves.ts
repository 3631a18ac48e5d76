import { InputError } from '../../errors.js';
import { figure, peakOf, quantity } from '../../output/figures.js';
import type { BiasFile, CurveFile } from '../schema/fit.js';
import { curveOf, readCurve, type CurveTable } from '../tables/curve-table.js';
import type { Label } from '../tables/labels.js';
import { widthOf } from '../tables/layout.js';
import { numbersOf } from '../tables/numbers.js';
import { pickRows, refuseMixed, type Picked } from '../tables/picking.js';
import { nameOfColumn, numbersIn, recordsOf, refuseRow } from '../tables/records.js';
import { refuseLine } from '../tables/rows.js';
import { isBlank, isWorkbook, readSheet, type Sheet } from '../tables/sheet.js';
import { columnOf, keyOfColumn, refuseMissing, refuseUnit, rolesOf, unitIn, type Reading } from './columns.js';
import { roleOf, wordsOf } from './roles.js';
import type { BiasCurve, MeasuredCurve } from './types.js';

/** Whether the fields of one group start within those of an earlier one. */
function overlaps(fields: readonly number[], groups: readonly string[]): boolean {
  const spans = new Map<string, number[]>();
  fields.forEach((H, n) => {
    const [least, greatest] = spans.get(groups[n]) ?? [H, H];
    spans.set(groups[n], [Math.min(least, H), Math.max(greatest, H)]);
  });
  const sorted = [...spans.values()].sort(([a], [b]) => a - b);
  return sorted.some(
    ([least, greatest], k) => k > 0 && least < (sorted[k - 1][0] + sorted[k - 1][1]) / 2 && greatest > least,
  );
}

function refuseSeveral(records: Picked, entry: CurveFile): void {
  const { labels } = records;
  const roles = entry.columns?.length === labels.length ? entry.columns : labels.map(roleOf);
  const field = roles.indexOf('H');
  const spare = [...roles.keys()].filter(
    (k) => !['H', 'B', 'J', 'M'].includes(roles[k] ?? '') && !isPermeability(labels[k]),
  );
  if (field >= 0)
    refuseMixed(records, spare, (groups) => overlaps(numbersIn(records, field, labels[field].unit, 0), groups));
}

/** The B–H reader takes the rows as text, each under the number of its line. */
function curveOfRows({ file, labels, titles, headerLine, rows, mark, format }: Picked, entry: CurveFile): CurveTable {
  const width = widthOf(rows);
  const joined = (cells: readonly string[]): string =>
    cells
      .slice(0, width)
      .map((cell) => cell.replaceAll(/[;#]/g, ' '))
      .join(';');
  const lines = [
    ...titles.map((title) => ({ text: `# ${title.replaceAll(';', ' ')}`, line: headerLine })),
    { text: joined(labels.map(({ text }) => text)), line: headerLine },
    ...rows.map(({ cells, line }) => ({ text: joined(labels.map((_, k) => cells.at(k) ?? '')), line })),
  ];
  return curveOf({ ...numbersOf({ file, encoding: '', lines }, mark), format }, entry);
}

export async function measuredCurve(path: string, entry: CurveFile, referrer: string): Promise<Reading<MeasuredCurve>> {
  const isPlain = !entry.rows && entry.sheet === undefined && !isWorkbook(path);
  const records = await readSheet(path, entry, referrer)
    .then((sheet) => recordsOf(sheet, (label) => roleOf(label) !== undefined))
    .then((all) => pickRows(all, entry.rows, all.labels.map(roleOf)))
    .catch((error: unknown) => {
      // The B–H reader takes more forms of plain text, and has its own refusals.
      if (isPlain && error instanceof InputError) return undefined;
      throw error;
    });
  if (records) refuseSeveral(records, entry);
  const { h, b, reading, warnings } =
    records && !isPlain ? curveOfRows(records, entry) : readCurve(path, entry, referrer);
  return { result: { H: h, B: b }, file: records?.file ?? path, notes: [reading], warnings };
}

const isPermeability = (label: Label): boolean =>
  /perm|^%? ?m?u ?(r|i|e|d|δ|rev|inc|eff|diff|rel|delta)?( |$)|^%$|percent|per unit/.test(wordsOf(label));

function biasRole(label: Label): string | undefined {
  if (!isPermeability(label) || label.unit)
    return ['H', 'bias'].includes(roleOf(label) ?? '') || label.unit?.base === 'A/m' ? 'H' : undefined;
  if (/%|percent|pct/i.test(label.text)) return 'percent';
  return /\/ ?(m?u|µ|μ)_?i|per.unit|p\.u\.|normali[sz]ed|share|ratio|fraction/i.test(label.text)
    ? 'share'
    : 'permeability';
}

/** `initial` is the initial permeability, if it is given. */
export function biasCurveOf(sheet: Sheet, keys: BiasFile, initial?: number): Reading<BiasCurve> {
  const KINDS = ['mu', 'share', 'percent', 'permeability'];
  const example =
    'columns = ["H", "mu"] and units = ["A/m"]. In place of "mu", "percent" and "share" are of the initial permeability';
  const all = recordsOf(sheet, (label) => biasRole(label) !== undefined);
  const roles = rolesOf(all, keys.columns, biasRole, KINDS);
  const picked = pickRows(all, keys.rows, roles);
  const field = columnOf(all, roles, 'H') ?? refuseMissing(all, 'the DC field', 'H', example);
  const place =
    columnOf(
      all,
      roles.map((role) => (role === 'permeability' ? 'mu' : role)),
      ...KINDS,
    ) ?? refuseMissing(all, 'the permeability', 'mu', example);
  const records = { ...picked, rows: picked.rows.filter(({ cells }) => !isBlank(cells.at(place))) };
  const { file, headerLine } = records;
  const unit = unitIn(records, field, keys.units, 'A/m') ?? refuseUnit(records, field, 'A/m');
  const [fields, values] = [numbersIn(records, field, unit), numbersIn(records, place)];
  refuseMixed(
    records,
    [...roles.keys()].filter((k) => !roles[k]),
    (groups) => overlaps(fields, groups),
  );
  if (fields.length < 2) refuseLine(file, headerLine, 'a curve needs at least two points.');
  const order = [...fields.keys()].sort((m, n) => fields[m] - fields[n]);
  order.forEach((n, k) => {
    if (!(fields[n] >= 0 && fields[n] < 1e8 && values[n] > 0 && values[n] < 1e7))
      refuseRow(
        records,
        n,
        'the field must not be negative, and the permeability must be positive, both of a size that cores have. Mend the row, or start it with #.',
      );
    if (k > 0 && fields[n] === fields[order[k - 1]])
      refuseRow(
        records,
        n,
        `line ${records.rows[order[k - 1]].line} has this field too. Remove one of the two, or pick one curve with rows.`,
      );
  });
  const [start, most, key] = [values[order[0]], peakOf(values), keyOfColumn(records, place)];
  const isNear = (value: number): boolean => Math.abs(start / value - 1) < 0.08;
  let kind = roles[place];
  if (kind === 'permeability') {
    const isRelative =
      /rel|\bm?u ?r\b/.test(wordsOf(records.labels[place])) || (initial !== undefined && isNear(initial));
    kind = records.rows[0].cells[place].endsWith('%') ? 'percent' : most <= 1.2 ? 'share' : 'mu';
    if (kind === 'mu' && isNear(100) && !isRelative)
      refuseLine(
        file,
        headerLine,
        `${nameOfColumn(records, place)} starts near 100, so it may be in % of the initial permeability. Set columns = { percent = ${key} } or columns = { mu = ${key} }.`,
      );
  }
  const mu = order.map((n) => values[n] / (kind === 'percent' ? 100 : 1));
  if (kind === 'mu' ? mu.some((value) => value < 0.9) : !(peakOf(mu) > 0.2 && peakOf(mu) < 3))
    refuseLine(
      file,
      headerLine,
      `${nameOfColumn(records, place)} starts at ${figure(start)}, which does not fit its label. Say what it holds, as in ${example}.`,
    );
  const meaning =
    kind === 'mu'
      ? 'the relative permeability'
      : `the permeability ${kind === 'percent' ? 'in %' : 'as a share'} of the initial one`;
  const H = order.map((n) => fields[n]);
  const notes = [
    records.format,
    `${nameOfColumn(records, field)} is the DC field in ${unit.name}`,
    `${nameOfColumn(records, place)} is ${meaning}`,
    `it reaches ${quantity(peakOf(H), 'A/m')}`,
  ];
  const warnings =
    mu[mu.length - 1] > mu[0]
      ? [`${file}: the permeability rises with the DC field. Check that it is the small-signal one, and not B/H.`]
      : [];
  return { result: { H, mu, of: kind === 'mu' ? 'vacuum' : 'initial' }, file, notes, warnings };
}
