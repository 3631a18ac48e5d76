import { basename } from 'node:path';
import { counted, figure, peakOf, quantity } from '../../output/figures.js';
import type { PointKeys } from '../schema/fit.js';
import { pickRows, type Picked } from '../tables/picking.js';
import { nameOfColumn, numbersIn, placeOf, recordsOf, refuseRow, type Records } from '../tables/records.js';
import { refuseLine } from '../tables/rows.js';
import type { Sheet } from '../tables/sheet.js';
import {
  columnOf,
  givenUnit,
  keyOfColumn,
  MOST_FLUX,
  refuseMissing,
  refuseUnit,
  rolesOf,
  si,
  unitIn,
  type Reading,
  type Table,
} from './columns.js';
import { FLUXES, roleOf } from './roles.js';
import type { FluxPoint } from './types.js';
import { nameOfShape, samplesOf, shapesOf, withWaveform, type Shape } from './waveforms.js';

export const EXAMPLE = 'columns = ["frequency", "B", "loss"] and units = ["Hz", "T", "W/kg"]';

export function longTable(sheet: Sheet, keys: PointKeys): Table {
  const records = recordsOf(sheet, (label) => roleOf(label) !== undefined);
  const samples = new Set([...samplesOf(records, 'B'), ...samplesOf(records, 'H')]);
  const roles = rolesOf(records, keys.columns, roleOf, FLUXES);
  return { records, roles: roles.map((role, k) => (samples.has(k) ? 'sample' : role)) };
}

export function pickedTable({ records, roles }: Table, keys: PointKeys): Table<Picked> {
  return { records: pickRows(withWaveform(records, roles, keys), keys.rows, roles), roles };
}

/** Half the swing in each row of the columns of samples. */
export function halfSwings(records: Records, places: readonly number[], keys: PointKeys, base: 'T' | 'A/m'): number[] {
  const unit = givenUnit(records.file, keys.units, base) ?? records.labels[places[0]].unit ?? si(base);
  const columns = places.map((place) => numbersIn(records, place, unit));
  return records.rows.map((_, n) => {
    const samples = columns.map((column) => column[n]);
    return (Math.max(...samples) - Math.min(...samples)) / 2;
  });
}

/** Reads the columns that describe the flux, and says how. */
class FluxColumns {
  readonly notes: string[] = [];
  readonly warnings: string[] = [];

  constructor(
    private readonly records: Records,
    private readonly roles: Table['roles'],
    private readonly keys: PointKeys,
  ) {}

  /** `mayBeHertz` is false for materials whose frequencies are often in kHz. */
  frequencies(mayBeHertz: boolean): number[] {
    const { records, keys } = this;
    const place = this.column('frequency');
    if (place === undefined)
      return keys.frequency
        ? records.rows.map(() => keys.frequency ?? 0)
        : refuseMissing(
            records,
            'the frequency',
            'frequency',
            `${EXAMPLE}. If all rows have the same, set it, as in frequency = 50`,
          );
    const stated = unitIn(records, place, keys.units, 'Hz');
    const unit = stated ?? si('Hz');
    const values = numbersIn(records, place, unit);
    if (!stated && peakOf(values) < (mayBeHertz ? 50 : 10_000)) refuseUnit(records, place, 'Hz');
    if (!stated && peakOf(values) < 10_000)
      this.warnings.push(
        `${records.file}: ${nameOfColumn(records, place)} has no unit, and is taken to be in Hz. Set units = ["Hz"] or ["kHz"].`,
      );
    const odd = values.findIndex((value) => !(value >= 1e-6 && value <= 1e10));
    if (odd >= 0)
      refuseRow(records, odd, `the frequency is ${figure(values[odd])} Hz. Mend the row, or start it with #.`);
    this.notes.push(`${nameOfColumn(records, place)} is the frequency in ${unit.name}`);
    return values;
  }

  amplitudes(): { of: FluxPoint['of']; values: number[] } {
    const { records, roles, keys } = this;
    const place = columnOf(records, roles, ...FLUXES);
    const samples = samplesOf(records, 'B');
    if (place === undefined) {
      if (samples.length === 0) refuseMissing(records, 'the peak B or J', 'B', EXAMPLE);
      this.notes.push(`the peak B is half the swing of each row's ${samples.length} samples`);
      return { of: 'B', values: this.checked(halfSwings(records, samples, keys, 'T')) };
    }
    const role = roles[place] ?? 'B';
    const key = keyOfColumn(records, place);
    if (role === 'ΔB')
      refuseLine(
        records.file,
        records.headerLine,
        `${nameOfColumn(records, place)} may be the whole swing or half of it. Set columns = { Bpp = ${key} } for the whole, or columns = { B = ${key} }. A grid takes Bpp or B in the key "grid".`,
      );
    const unit = unitIn(records, place, keys.units, 'T');
    const isSwing = role.endsWith('pp');
    if (
      !isSwing &&
      !keys.columns &&
      !/peak|pk|max/i.test(records.labels[place].text) &&
      /peak.to.peak|pk.?pk|\bp-p\b|\b[BJ]_?pp\b/i.test(records.titles.join(' '))
    )
      this.warnings.push(
        `${records.file}: a title speaks of the whole swing, but ${nameOfColumn(records, place)} is taken for the peak. Label it Bpp or Bpeak.`,
      );
    const of = role.startsWith('J') ? 'J' : 'B';
    this.notes.push(
      `${nameOfColumn(records, place)} is ${isSwing ? `the whole swing of ${of}, which is halved,` : `the peak ${of}`} in ${unit?.name ?? 'T, as is assumed'}`,
    );
    return {
      of,
      values: this.checked(numbersIn(records, place, unit ?? si('T')).map((value) => (isSwing ? value / 2 : value))),
    };
  }

  biases(): number[] {
    const { records, keys } = this;
    const place = this.column('bias');
    if (place === undefined) return records.rows.map(() => keys.bias ?? 0);
    if (numbersIn(records, place, records.labels[place].unit ?? si('A/m'), 0).every((value) => value === 0))
      return records.rows.map(() => 0);
    const unit = unitIn(records, place, keys.units, 'A/m');
    if (!unit && /^[BI]/.test(records.labels[place].name) && !/^bias/i.test(records.labels[place].name))
      refuseUnit(records, place, 'A/m', 'must be the mean H, and has no unit');
    this.notes.push(`${nameOfColumn(records, place)} is the mean H in ${unit?.name ?? 'A/m, as is assumed'}`);
    return numbersIn(records, place, unit ?? si('A/m'), 0);
  }

  shapes(): Shape[] {
    const { records, roles, keys } = this;
    const shapes = shapesOf(records, roles, keys);
    const hint = /triang|dreieck|square|rectang|trapez|pwm/i.exec(
      [basename(records.file), ...records.titles].join(' '),
    );
    if (hint && keys.duty === undefined && !roles.includes('duty') && !roles.includes('waveform'))
      this.warnings.push(
        `${records.file}: its name or title says "${hint[0]}", but it has no duty, so the flux is taken for a sine. Set duty = 0.5 for symmetric triangles, or duty = -1 for sines.`,
      );
    return shapes;
  }

  private column(role: 'frequency' | 'bias'): number | undefined {
    const { records, roles, keys } = this;
    const place = columnOf(records, roles, role);
    if (place !== undefined && keys[role] !== undefined)
      refuseLine(
        records.file,
        records.headerLine,
        `the ${role} is in ${nameOfColumn(records, place)} already. Remove the key "${role}", or pick by it with rows.`,
      );
    return place;
  }

  private checked(values: number[]): number[] {
    const odd = values.findIndex((value) => !(value === 0 || (value >= 1e-9 && value <= MOST_FLUX)));
    if (odd >= 0)
      refuseRow(
        this.records,
        odd,
        `no core has a peak flux density of ${figure(values[odd])} T. Mend the row, or give the unit, as in units = ["mT"].`,
      );
    return values;
  }
}

/** A point for each row. One whose flux is neither a sine nor a triangle has the name of its shape. */
export function fluxesOf(
  { records, roles }: Table,
  keys: PointKeys,
  mayBeHertz: boolean,
): Reading<(FluxPoint & { other?: string })[]> {
  const columns = new FluxColumns(records, roles, keys);
  const [frequencies, { of, values }, biases, shapes] = [
    columns.frequencies(mayBeHertz),
    columns.amplitudes(),
    columns.biases(),
    columns.shapes(),
  ];
  const result = shapes.map((shape, n) => ({
    frequency: frequencies[n],
    amplitude: values[n],
    of,
    ...(typeof shape === 'number' ? { duty: shape } : shape === 'sine' ? {} : { other: nameOfShape(shape) }),
    bias: biases[n],
    place: placeOf(records.rows[n]),
  }));
  return { result, file: records.file, notes: [records.format, ...columns.notes], warnings: columns.warnings };
}

/** As in "12 sines and 30 triangles, 50 Hz to 2 kHz, 100 mT to 1.5 T". */
export function extentOf(points: readonly FluxPoint[]): string {
  const triangles = points.filter(({ duty }) => duty !== undefined).length;
  const span = (values: number[], unit: string): string =>
    [
      ...new Set(
        [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))].map((value) =>
          quantity(value, unit),
        ),
      ),
    ].join(' to ');
  const counts = [counted(points.length - triangles, 'sine'), counted(triangles, 'triangle')].filter(
    (text) => !text.startsWith('0'),
  );
  const biases = points.map(({ bias }) => bias);
  return [
    counts.join(' and '),
    span(
      points.map(({ frequency }) => frequency),
      'Hz',
    ),
    span(
      points.map(({ amplitude }) => amplitude),
      'T',
    ),
    ...(peakOf(biases) > 0 ? [`with a bias of ${span(biases, 'A/m')}`] : []),
  ].join(', ');
}

export function pointsOf(sheet: Sheet, keys: PointKeys): Reading<FluxPoint[]> {
  const table = pickedTable(longTable(sheet, keys), keys);
  const reading = fluxesOf(table, keys, true);
  const { result } = reading;
  const odd = result.findIndex(({ other }) => other);
  if (odd >= 0)
    refuseRow(
      table.records,
      odd,
      `this flux is a ${result[odd].other?.slice(0, 40)}, and only sines and triangles are solved. Remove such rows, or set rows = { waveform = "triangle" }.`,
    );
  return { ...reading, notes: [...reading.notes, extentOf(result)] };
}
