import type { LastPeriod, LossRecord } from './record.js';

/** A region, in m³ and kg/m³. A single cell stands for a cubic metre. */
export interface Body {
  readonly volume: number;
  readonly density?: number;
  readonly isCell?: boolean;
}

function lossRecord({ volume, density, isCell }: Body, eddy: number, hysteresis: number, excess: number): LossRecord {
  const over = (divisor: number): NonNullable<LossRecord['W']> => ({
    total: (eddy + hysteresis + excess) / divisor,
    eddy: eddy / divisor,
    hysteresis: hysteresis / divisor,
    excess: excess / divisor,
  });
  return {
    ...(!isCell && { W: over(1) }),
    W_per_m3: over(volume),
    ...(density && { W_per_kg: over(volume * density) }),
  };
}

export interface Steps {
  rows: (readonly number[])[];
  spans: number[];
}

/** A column of globals.csv that is heat. */
export const isLoss = (column: string): boolean => /(^|\.)(joule|hysteresis|excess)_W(_per_m3)?$/.test(column);

const sumOf = (spans: readonly number[]): number => spans.reduce((sum, span) => sum + span, 0);

/** Keeps the rows of the last period, and sums them up. */
export class PeriodWindow {
  rows: (readonly number[])[] = [];
  /** The length of each row's step, over that of an even step. */
  spans: number[] = [];
  /** The same for the period before. */
  earlier: Steps = { rows: [], spans: [] };

  /** A period need not be a whole number of steps. */
  constructor(
    readonly columns: readonly string[],
    private readonly stepsPerPeriod: number,
    /** The regions for which P_eddy/P_mag matters. */
    private readonly composites: readonly string[],
    private readonly bodyOf: (region: string) => Body,
  ) {}

  add(values: readonly number[], span: number): void {
    this.rows.push(values);
    this.spans.push(span);
    const { rows, spans } = this.trim(this);
    this.earlier.rows.push(...rows);
    this.earlier.spans.push(...spans);
    this.trim(this.earlier);
  }

  summary(): LastPeriod {
    const { rows, spans, columns } = this;
    const held = sumOf(spans);
    const span = Math.min(held, this.stepsPerPeriod);
    // A row stands for the step that it ends. The first may lie partly before the period.
    const meanOf = (k: number): number =>
      rows.reduce((sum, row, n) => sum + (row[k] * (spans[n] - (n === 0 ? held - span : 0))) / span, 0);
    const peakOf = (k: number): number => rows.reduce((most, row) => Math.max(most, Math.abs(row[k])), 0);
    const matching = (pattern: RegExp): number[] => [...columns.keys()].filter((k) => pattern.test(columns[k]));
    const losses = [...columns.keys()].filter((k) => isLoss(columns[k]) && peakOf(k) > 0);
    const regionOf = (k: number): string => /^(.*)\.\w+_W$/s.exec(columns[k])?.[1] ?? 'cell';
    return {
      periods: span / this.stepsPerPeriod,
      mean: Object.fromEntries(losses.map((k) => [columns[k], meanOf(k)])),
      mean_density: Object.fromEntries(
        losses.map((k) => [columns[k].replace(/_W$/, '_W_per_m3'), meanOf(k) / this.bodyOf(regionOf(k)).volume]),
      ),
      losses: Object.fromEntries(
        [...new Set(losses.map(regionOf))].map((region) => {
          const part = (name: string): number => {
            const k = losses.find(
              (each) => regionOf(each) === region && columns[each].replace(/^.*\./s, '').startsWith(name),
            );
            return k === undefined ? 0 : meanOf(k);
          };
          return [region, lossRecord(this.bodyOf(region), part('joule'), part('hysteresis'), part('excess'))];
        }),
      ),
      peak: Object.fromEntries(matching(/_[VT]$/).map((k) => [columns[k], peakOf(k)])),
      peak_current: Object.fromEntries(matching(/_A$/).map((k) => [columns[k], peakOf(k)])),
      // A magnetic power follows its Joule power.
      eddy_to_magnetic: Object.fromEntries(
        losses
          .filter((k) => /joule_W\w*$/.test(columns[k]) && this.composites.includes(regionOf(k)))
          .map((k) => [regionOf(k), peakOf(k) / peakOf(k + 1)]),
      ),
    };
  }

  /** Takes out the steps that lie wholly before their last period. */
  private trim({ rows, spans }: Steps): Steps {
    let count = 0;
    for (let held = sumOf(spans); held - spans[count] > this.stepsPerPeriod - 5e-7 && count + 1 < rows.length;)
      held -= spans[count++];
    return { rows: rows.splice(0, count), spans: spans.splice(0, count) };
  }
}
