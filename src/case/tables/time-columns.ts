import type { DriveEntry } from '../schema/drives.js';
import { isSetting, settingsOf, type Settings } from './exports.js';
import { labelsOf, mentionedUnits, type Label } from './labels.js';
import type { NumberTable } from './numbers.js';
import { refuseLine } from './rows.js';
import { QUANTITIES, unitOf, type Unit } from './units.js';

export type Entry = Partial<
  Pick<Extract<DriveEntry, { waveform: 'table' }>, 'decimal' | 'units' | 'column' | 'time_column' | 'interval'>
> & {
  readonly amplitude?: unknown;
};

export const TIME = /^(t|time|temps|zeit|tiempo|tempo|seconds?|x-axis)(\b|_)/i;
const VALUE = /^([iuv]|h_?[xyz]?)\d?(\b|_)|current|volt|field|value/i;
/** An input of an oscilloscope, which records volts whatever its probe measures. */
const CHANNEL = /^((ch|c|channel|kanal|canal)[ _]?[1-8a-h]|[1-8]|ampl|value|volts?|)$/i;
export const SECOND: Unit = { name: 's', base: 's', factor: 1 };

/** The columns of a waveform, and what its header and its keys say of them. */
export class Columns {
  readonly labels: Label[];
  readonly settings: Settings;
  readonly notes = new Set<string>();
  readonly warnings: string[];

  constructor(
    readonly table: NumberTable,
    readonly entry: Entry,
  ) {
    const header = table.header.filter((line) => !isSetting(line));
    const isName = (name: string): boolean =>
      [TIME, VALUE, /^(x|index|ch\w* ?\w|[1-8])$/i].some((each) => each.test(name));
    this.labels = labelsOf({ ...table, header }, isName);
    this.settings = settingsOf(table.header);
    this.warnings = [...table.warnings];
  }

  fail(problem: string, row?: number): never {
    const { file, header, headerLine, lines } = this.table;
    return refuseLine(file, row === undefined && header.length > 0 ? headerLine : lines[row ?? 0], problem);
  }

  placeOf(key: string, column: string | number): number {
    const place =
      typeof column === 'number'
        ? column - 1
        : this.labels.findIndex(({ text, name }) => [text.replaceAll('"', ''), name].includes(column));
    if (place >= 0 && place < this.table.width) return place;
    return this.fail(
      `${key}: there is no column ${column}. The columns are: ${this.labels.map(({ text }, k) => text || k + 1).join(', ')}.`,
    );
  }

  /** Whether it holds whole numbers that rise evenly. */
  counts(place: number): boolean {
    const values = this.table
      .cells(place)
      .map(({ figure: text, suffix }) => (suffix ? NaN : Number(text.replace(/,0+$/, ''))));
    const step = values[1] - values[0];
    return step > 0 && values.every((value, n) => Number.isInteger(value) && value === values[0] + n * step);
  }

  /** From the key, else the label, else the rest of the header. Undefined if none of them names one. */
  statedUnit(place: number, wanted: Unit['base']): Unit | undefined {
    const example = `Set units, as in units = ["s", "${wanted === 's' ? 'A' : wanted}"].`;
    const given = this.entry.units?.[Number(wanted !== 's')];
    const strange = given ?? this.labels[place].strange;
    const unit = given === undefined ? this.labels[place].unit : unitOf(given);
    if (unit) return unit;
    if (strange !== undefined) this.fail(`the unit "${strange.slice(0, 40)}" is not known. ${example}`);
    const options = mentionedUnits(this.table).filter((each) => each.base === wanted);
    if (options.length > 1)
      this.fail(`the header mentions ${options.map(({ name }) => name).join(' and ')}. ${example}`);
    return options.at(0) ?? (wanted === 's' ? undefined : this.settings.unit);
  }

  /** Its numbers in its own unit, and that unit. */
  read(place: number, wanted: Unit['base'], time = SECOND): { numbers: number[]; unit: Unit } {
    const { table, entry } = this;
    const stated = this.statedUnit(place, wanted);
    if (!stated) this.notes.add('SI units are assumed');
    const unit = stated ?? { name: wanted, base: wanted, factor: 1 };
    const { name, text } = this.labels[place];
    const isProbe = unit.base === 'V' && wanted !== 's' && !entry.units && !unit.ofCells && CHANNEL.test(name || text);
    if (unit.base !== wanted && !isProbe)
      this.fail(
        `column ${place + 1} is in ${unit.name}, but a ${QUANTITIES[wanted]} is needed. Choose another with column or time_column, or set units.`,
      );
    if (unit.base !== wanted && (entry.amplitude ?? 1) === 1)
      this.warnings.push(
        `${table.file}: column ${place + 1} is in ${unit.name}, and 1 V is taken for 1 ${wanted}. Set amplitude to the probe's ${wanted} per V, or units = ["${time.name}", "${unit.name.replace('V', wanted)}"] if that is right.`,
      );
    return { numbers: table.column(place, unit), unit };
  }
}
