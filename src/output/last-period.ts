import type { LastPeriod } from './record.js';

/** Keeps the rows of the last period, and sums them up. */
export class PeriodWindow {
  rows: (readonly number[])[] = [];
  /** The length of each row's step, over that of an even step. */
  spans: number[] = [];

  /** A period need not be a whole number of steps. */
  constructor(
    readonly columns: readonly string[],
    private readonly stepsPerPeriod: number,
    /** The regions for which P_eddy/P_mag matters. */
    private readonly composites: readonly string[],
    /** A region's volume, in m³. */
    private readonly volumeOf: (region: string) => number,
  ) {}

  add(values: readonly number[], span: number): void {
    this.rows.push(values);
    this.spans.push(span);
    for (
      let held = this.held();
      held - this.spans[0] > this.stepsPerPeriod - 5e-7 && this.rows.length > 1;
      this.rows.shift()
    )
      held -= this.spans.shift() ?? 0;
  }

  summary(): LastPeriod {
    const { rows, spans, columns } = this;
    const held = this.held();
    const span = Math.min(held, this.stepsPerPeriod);
    // A row stands for the step that it ends. The first may lie partly before the period.
    const meanOf = (k: number): number =>
      rows.reduce((sum, row, n) => sum + (row[k] * (spans[n] - (n === 0 ? held - span : 0))) / span, 0);
    const peakOf = (k: number): number => rows.reduce((most, row) => Math.max(most, Math.abs(row[k])), 0);
    const matching = (pattern: RegExp): number[] => [...columns.keys()].filter((k) => pattern.test(columns[k]));
    const losses = matching(/joule_W(_per_m3)?$/).filter((k) => peakOf(k) > 0);
    const regionOf = (k: number): string => /^(.*)\.joule_W$/s.exec(columns[k])?.[1] ?? 'cell';
    return {
      periods: span / this.stepsPerPeriod,
      mean: Object.fromEntries(losses.map((k) => [columns[k], meanOf(k)])),
      mean_density: Object.fromEntries(
        losses.map((k) => [columns[k].replace(/_W$/, '_W_per_m3'), meanOf(k) / this.volumeOf(regionOf(k))]),
      ),
      peak: Object.fromEntries(matching(/_[VT]$/).map((k) => [columns[k], peakOf(k)])),
      peak_current: Object.fromEntries(matching(/_A$/).map((k) => [columns[k], peakOf(k)])),
      // A magnetic power follows its Joule power.
      eddy_to_magnetic: Object.fromEntries(
        losses
          .filter((k) => this.composites.includes(regionOf(k)))
          .map((k) => [regionOf(k), peakOf(k) / peakOf(k + 1)]),
      ),
    };
  }

  private held(): number {
    return this.spans.reduce((sum, span) => sum + span, 0);
  }
}
