import { counted, figure, quantity } from '../../output/figures.js';
import type { LossFile } from '../schema/fit.js';
import { partSuffix } from '../tables/cells.js';
import { refuseMixed } from '../tables/picking.js';
import { nameOfColumn, numbersIn, refuseRow, type Records } from '../tables/records.js';
import { refuseLine } from '../tables/rows.js';
import { isBlank, type Sheet } from '../tables/sheet.js';
import type { Unit } from '../tables/units.js';
import { columnOf, refuseMissing, refuseUnit, unitIn, type Reading, type Table } from './columns.js';
import { gridOf } from './grid.js';
import { EXAMPLE, extentOf, fluxesOf, halfSwings, longTable, pickedTable } from './points.js';
import { isWholeLoss, wordsOf } from './roles.js';
import type { FluxPoint, LossRow } from './types.js';
import { samplesOf } from './waveforms.js';

/** Of a loss by mass and the same by volume, the second needs no density. */
function lossColumn({ records, roles }: Table, keys: LossFile): number {
  const { labels } = records;
  const all = [...roles.keys()].filter((k) => roles[k] === 'loss');
  const isChosen = Array.isArray(keys.columns) || keys.columns?.loss !== undefined;
  const whole = all.filter((k) => isChosen || isWholeLoss(labels[k]));
  const [a, b] = whole.map((k) => labels[k]);
  const isTwice = whole.length === 2 && wordsOf(a) === wordsOf(b) && a.unit && b.unit && a.unit.base !== b.unit.base;
  const kept = isTwice ? whole.filter((k) => labels[k].unit?.base === 'W/m³') : whole;
  return (
    columnOf(
      records,
      roles.map((role, k) => (kept.includes(k) ? role : undefined)),
      'loss',
    ) ?? refuseMissing(records, 'the whole, measured loss', 'loss', EXAMPLE)
  );
}

/** Half the last digit of a figure, over the figure. */
function relativeRounding(cell: string, mark: string): number {
  const digits = partSuffix(cell)
    .figure.replace(/[ed].*/i, '')
    .replaceAll(mark === '.' ? ',' : '.', '')
    .replace(/\D/g, '');
  return 0.5 / Number(digits);
}

/** Half the swing of H. Zero where it was not measured. */
function fieldsOf({ records, roles }: Table, keys: LossFile, notes: string[]): number[] | undefined {
  const place = columnOf(records, roles, 'H', 'Hpp');
  const samples = samplesOf(records, 'H');
  if (place === undefined) return samples.length > 0 ? halfSwings(records, samples, keys, 'A/m') : undefined;
  if (/rms|eff\b/i.test(records.labels[place].text)) return undefined;
  const unit = unitIn(records, place, keys.units, 'A/m') ?? refuseUnit(records, place, 'A/m');
  const isSwing = roles[place] === 'Hpp';
  notes.push(`${nameOfColumn(records, place)} is the ${isSwing ? 'whole swing of' : 'peak'} H in ${unit.name}`);
  const values = numbersIn(records, place, unit, 0).map((value) => (isSwing ? value / 2 : value));
  const odd = values.findIndex((value) => value < 0 || value > 1e8);
  if (odd >= 0) refuseRow(records, odd, `the peak H is ${figure(values[odd])} A/m. Mend the row, or start it with #.`);
  return values;
}

/** Whether a few groups share a point, or a third of the points outside the largest group are also in another, within about 2 %. */
function repeats(points: readonly FluxPoint[], groups: readonly string[]): boolean {
  const exact = points.map(({ frequency, amplitude, duty, bias }) => [frequency, amplitude, duty, bias].join());
  if (new Set(groups).size <= 20 && new Set(exact.map((key, n) => `${key};${groups[n]}`)).size > new Set(exact).size)
    return true;
  const keys = points.map(({ frequency, amplitude, duty = 0, bias }) =>
    [50 * Math.log(frequency), 30 * Math.log(amplitude), 50 * duty, 10 * Math.asinh(bias)].map(Math.round).join(),
  );
  const [owners, sizes] = [new Map<string, string>(), new Map<string, number>()];
  const twins = keys.filter((key, n) => {
    sizes.set(groups[n], (sizes.get(groups[n]) ?? 0) + 1);
    if (!owners.has(key)) owners.set(key, groups[n]);
    return owners.get(key) !== groups[n];
  });
  return 3 * twins.length >= points.length - Math.max(...sizes.values());
}

/** The loss of a cycle over B², in A/(m T). For this, any core weighs about as much as iron. */
const sizeOf = ({ loss, unit, frequency, amplitude }: LossRow): number =>
  (loss * (unit === 'W/kg' ? 7000 : 1)) / (frequency * amplitude ** 2);

/** From thin tape of permalloy to a solid magnet. */
export const isLikeACore = (row: LossRow): boolean => sizeOf(row) > 0.3 && sizeOf(row) < 1e7;

function checkSizes(records: Records, rows: readonly LossRow[], unit: Unit, warnings: string[]): void {
  const sizes = rows.map(sizeOf);
  const usual = rows.toSorted((a, b) => sizeOf(a) - sizeOf(b))[rows.length >> 1];
  const median = sizeOf(usual);
  if (!isLikeACore(usual))
    refuseLine(
      records.file,
      records.headerLine,
      `no core has a loss of ${figure(usual.loss)} ${usual.unit} at ${quantity(usual.frequency, 'Hz')} and ${quantity(usual.amplitude, 'T')}, as ${usual.place} says in ${unit.name}. Check the units, and set them, as in units = ["kHz", "mT", "kW/m3"].`,
    );
  const odd = sizes.findIndex((size) => !(size > median / 300 && size < median * 300));
  if (odd >= 0)
    warnings.push(
      `${records.file}, ${rows[odd].place}: this loss is far from the others for its frequency and flux density. Check the row.`,
    );
}

/** With all else the same, a loss rises with B and with f. A typing error or a second specimen breaks that. */
function warnOfDisorder(file: string, rows: readonly LossRow[], warnings: string[]): void {
  for (const [along, fixed] of [
    ['amplitude', 'frequency'],
    ['frequency', 'amplitude'],
  ] as const) {
    const last = new Map<string, LossRow>();
    for (const row of rows.toSorted((a, b) => a[along] - b[along] || b.loss - a.loss)) {
      const key = [row[fixed], row.duty, row.bias].join();
      const before = last.get(key);
      last.set(key, row);
      if (!before || 1.3 * (row.loss + row.rounding) >= before.loss - before.rounding) continue;
      const problem = before[along] === row[along] ? 'at the same point' : `although its ${along} is lower`;
      warnings.push(
        `${file}, ${row.place}: ${before.place} has a higher loss ${problem}. Both are fitted. Check them, or pick with rows.`,
      );
      return;
    }
  }
}

export function lossesOf(sheet: Sheet, keys: LossFile): Reading<LossRow[]> {
  const picked = pickedTable(gridOf(sheet, keys) ?? longTable(sheet, keys), keys);
  const place = lossColumn(picked, keys);
  const { roles } = picked;
  const records = { ...picked.records, rows: picked.records.rows.filter(({ cells }) => !isBlank(cells.at(place))) };
  const { file, headerLine } = records;
  const unit = unitIn(records, place, keys.units, 'W/kg', 'W/m³') ?? refuseUnit(records, place, 'W/kg');
  const fluxes = fluxesOf({ records, roles }, keys, unit.base === 'W/kg');
  const points = fluxes.result;
  const notes = [...fluxes.notes, `${nameOfColumn(records, place)} is the loss in ${unit.name}`];
  const warnings = [...fluxes.warnings];
  const spare = [...roles.keys()].filter((k) => !roles[k] || roles[k] === 'loop');
  refuseMixed(
    records,
    spare.filter((k) => !/^d[24]$/.test(records.labels[k].name)),
    (groups) => {
      const kept = [...points.keys()].filter((n) => !points[n].other);
      return (
        kept.length > 0 &&
        repeats(
          kept.map((n) => points[n]),
          kept.map((n) => groups[n]),
        )
      );
    },
  );
  const losses = numbersIn(records, place, unit);
  const negative = losses.findIndex((loss) => loss < 0);
  if (negative >= 0) refuseRow(records, negative, 'the loss is negative. Mend the row, or start it with #.');
  const fields = fieldsOf({ records, roles }, keys, notes);
  const result = points.flatMap(({ other, ...point }, n): LossRow[] => {
    if (other !== undefined || losses[n] === 0) return [];
    if (point.amplitude === 0) refuseRow(records, n, 'there is a loss with no flux. Mend the row, or start it with #.');
    const rounding = losses[n] * relativeRounding(records.rows[n].cells[place], records.mark);
    return [
      {
        ...point,
        loss: losses[n],
        unit: unit.base === 'W/kg' ? 'W/kg' : 'W/m³',
        rounding,
        source: file,
        ...(fields?.[n] ? { H: fields[n] } : {}),
      },
    ];
  });
  const others = points.filter(({ other }) => other !== undefined);
  if (result.length === 0)
    refuseLine(
      file,
      headerLine,
      `no row has a loss above zero under a sine or a triangle${others.length > 0 ? `: a ${others[0].other?.slice(0, 40)} is not fitted` : ''}. Check the table, and the key "rows".`,
    );
  if (others.length > 0)
    warnings.push(
      `${file}: ${counted(others.length, 'row')} from ${others[0].place} on are left out, whose flux is no sine or triangle but a ${others[0].other?.slice(0, 40)}. To choose yourself, set rows = { waveform = "triangle" } or "sine", or a list of both.`,
    );
  const empty = picked.records.rows.length - result.length - others.length;
  if (empty > 0) notes.push(`${counted(empty, 'row')} with no loss left out`);
  checkSizes(records, result, unit, warnings);
  warnOfDisorder(file, result, warnings);
  return { result, file, notes: [...notes, extentOf(result)], warnings };
}
