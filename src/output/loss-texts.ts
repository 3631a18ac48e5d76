import { quantity } from './figures.js';
import type { LastPeriod } from './record.js';

const PARTS = ['hysteresis', 'excess', 'eddy'] as const;

export interface LossText {
  readonly region: string;
  /** In each unit that is known. */
  readonly total: readonly string[];
  /** Its three parts, in the first of those units. */
  readonly parts: readonly { readonly name: (typeof PARTS)[number]; readonly value: string; readonly share: string }[];
}

const UNITS = { W: 'W', W_per_m3: 'W/m³', W_per_kg: 'W/kg' } as const;

/** For the summary and the report: the regions that have hysteresis, or a density. */
export function lossTexts({ losses = {} }: LastPeriod): LossText[] {
  return Object.entries(losses).flatMap(([region, record]) => {
    const { total, eddy } = record.W_per_m3;
    if (total === 0 || (total === eddy && !record.W_per_kg)) return [];
    const known = (['W', 'W_per_m3', 'W_per_kg'] as const).flatMap((key) => {
      const values = record[key];
      return values ? { values, unit: UNITS[key] } : [];
    });
    const [{ values, unit }] = known;
    const parts = PARTS.map((name) => ({
      name,
      value: quantity(values[name], unit, 4),
      share: `${Math.round((100 * values[name]) / values.total)} %`,
    }));
    return { region, total: known.map((each) => quantity(each.values.total, each.unit, 4)), parts };
  });
}
