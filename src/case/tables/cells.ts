import { QUANTITIES, suffixOf, unitOf, type Suffix, type Unit } from './units.js';

/** A number as it is written, and the unit or the SPICE factor after it. */
export interface Cell {
  readonly figure: string;
  readonly suffix?: Suffix;
}

export function partSuffix(field: string): Cell {
  const [, figure, word = ''] = /\d$/.test(field) ? [] : (/^([-+.,\d][^]{0,60}?)\s?(\p{L}\D*)$/u.exec(field) ?? []);
  const suffix = word === '' ? undefined : suffixOf(word);
  return suffix ? { figure, suffix } : { figure: field };
}

/** The `numbers` of these cells in the column's unit. Refuses a cell that may be meant in two ways. */
export function inUnit(
  numbers: readonly number[],
  cells: readonly Cell[],
  unit: Unit,
  refuse: (row: number, problem: string) => never,
): number[] {
  const isPrefixed = /^[pnumkM]/.test(unit.name) && unitOf(unit.name.slice(1)) !== undefined;
  const named = cells.find(({ suffix }) => suffix?.base && suffix.factor !== 1)?.suffix;
  return numbers.map((value, n) => {
    const { figure, suffix } = cells[n];
    if (!suffix) {
      if (value !== 0 && unit.ofCells && named)
        refuse(n, `has "${figure}" with no unit, among cells in ${named.name}. Give it one, or set units.`);
      return value;
    }
    const cell = `has "${figure}${suffix.name}"`;
    if (Number.isNaN(suffix.factor))
      refuse(n, `${cell}, whose M is milli in SPICE and mega elsewhere. Write m or meg.`);
    if (suffix.base && suffix.base !== unit.base)
      refuse(
        n,
        `${cell}, a ${QUANTITIES[suffix.base]}, where a ${QUANTITIES[unit.base]} is needed. Mend it, or choose another column.`,
      );
    if (!suffix.base && isPrefixed && !unit.ofCells)
      refuse(
        n,
        `${cell} under the unit ${unit.name}, so the prefix may count once or twice. Remove one, or set units.`,
      );
    // A bare factor multiplies the unit that is stated, or else the SI one.
    const factor = suffix.base || unit.ofCells ? suffix.factor / unit.factor : suffix.factor;
    const converted = Number((value * factor).toPrecision(15));
    return Number.isFinite(converted) ? converted : refuse(n, `${cell}, which is too large. Mend it.`);
  });
}
