import type { LastPeriod } from './record.js';

/** Keeps the rows of the last period, and sums them up. */
export class PeriodWindow {
  rows: (readonly number[])[] = [];

  /** A period need not be a whole number of steps. */
  constructor(
    private readonly columns: readonly string[],
    private readonly stepsPerPeriod: number,
    /** The regions for which P_eddy/P_mag matters. */
    private readonly composites: readonly string[],
  ) {}

  add(values: readonly number[]): void {
    if (this.rows.push(values) > Math.ceil(this.stepsPerPeriod - 1e-6)) this.rows.shift();
  }

  summary(): LastPeriod {
    const { rows, columns } = this;
    const span = Math.min(rows.length, this.stepsPerPeriod);
    // A backward Euler row stands for the step that it ends. The first may lie partly before the period.
    const meanOf = (k: number): number =>
      rows.reduce((sum, row, n) => sum + (row[k] * (n === 0 ? 1 - (rows.length - span) : 1)) / span, 0);
    const peakOf = (k: number): number => rows.reduce((most, row) => Math.max(most, Math.abs(row[k])), 0);
    const matching = (pattern: RegExp): number[] => [...columns.keys()].filter((k) => pattern.test(columns[k]));
    const losses = matching(/joule_W(_per_m3)?$/).filter((k) => peakOf(k) > 0);
    const regionOf = (k: number): string => /^(.*)\.joule_W$/s.exec(columns[k])?.[1] ?? 'cell';
    return {
      periods: span / this.stepsPerPeriod,
      mean: Object.fromEntries(losses.map((k) => [columns[k], meanOf(k)])),
      peak: Object.fromEntries(matching(/_[VT]$/).map((k) => [columns[k], peakOf(k)])),
      // A magnetic power follows its Joule power.
      eddy_to_magnetic: Object.fromEntries(
        losses
          .filter((k) => this.composites.includes(regionOf(k)))
          .map((k) => [regionOf(k), peakOf(k) / peakOf(k + 1)]),
      ),
    };
  }
}
