type Rows = readonly (readonly number[])[];

/** How a run approaches its periodic state. */
export interface Settling {
  /** Of the last whole period. */
  readonly rows: Rows;
  /** Its relative change from the one before, and an estimate of all the change that is still to come. */
  readonly change?: number;
  readonly distance?: number;
}

/** A column that is this small beside others of its kind may be noise. */
const FAINT = 1e-4;

/** Takes one more period. Changes that shrink by a ratio r add up to 1/(1 − r) times the last, however slow the drift. */
export function settle(columns: readonly string[], before: Settling | undefined, rows: Rows): Settling {
  if (before?.rows.length !== rows.length) return { rows };
  const largest = (of: (row: readonly number[], n: number) => number): number =>
    rows.reduce((most, row, n) => Math.max(most, Math.abs(of(row, n))), 0);
  const peaks = columns.map((_, k) => largest((row) => row[k]));
  const kinds = columns.map((column) => /(joule_W|_[A-Z])\w*$/.exec(column.slice(column.lastIndexOf('.') + 1))?.[1]);
  const changes = columns.map((_, k) => {
    const scale = Math.max(
      peaks[k],
      FAINT * Math.max(...peaks.filter((_, other) => kinds[other] === kinds[k])),
      1e-300,
    );
    return largest((row, n) => row[k] - before.rows[n][k]) / scale;
  });
  const change = Math.max(...changes);
  // The first change is that of the start, and tells nothing of the ratio. Noise does not shrink at all.
  const ratio = before.distance === undefined ? 1 : change / (before.change ?? 0);
  return { rows, change, distance: change / (ratio < 0.99 ? 1 - ratio : 0.01) };
}
