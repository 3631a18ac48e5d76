type Rows = readonly (readonly number[])[];

/** How a run approaches its periodic state. */
export interface Settling {
  /** Of the last whole period. */
  readonly rows: Rows;
  /** Less those of the period before. */
  readonly changes?: Rows;
  /** All the relative change that is still to come: by this period alone, and by the worse of the last two. */
  readonly estimate?: number;
  readonly distance?: number;
}

/** A column that is this small beside others of its kind may be noise. */
const FAINT = 1e-4;

/**
 * Takes one more period. Changes that shrink by a ratio r add up to 1/(1 − r) times the last, however slow the drift.
 * r is the projection of a column's change on the one before, which for mere noise is negative.
 */
export function settle(columns: readonly string[], before: Settling | undefined, rows: Rows): Settling {
  if (before?.rows.length !== rows.length) return { rows };
  const largest = (of: (row: readonly number[], n: number) => number): number =>
    rows.reduce((most, row, n) => Math.max(most, Math.abs(of(row, n))), 0);
  const peaks = columns.map((_, k) => largest((row) => row[k]));
  const kinds = columns.map((column) =>
    /((?:joule|hysteresis|excess)_W|_[A-Z])\w*$/
      .exec(column.slice(column.lastIndexOf('.') + 1))?.[1]
      .replace(/^\w+_W$/, 'loss'),
  );
  const changes = rows.map((row, n) => row.map((value, k) => value - before.rows[n][k]));
  const earlier = before.changes;
  if (!earlier) return { rows, changes };
  const estimates = columns.map((_, k) => {
    const scale = Math.max(
      peaks[k],
      FAINT * Math.max(...peaks.filter((_, other) => kinds[other] === kinds[k])),
      1e-300,
    );
    const [along, square] = [changes, earlier].map((of) => earlier.reduce((sum, row, n) => sum + row[k] * of[n][k], 0));
    const ratio = square > 0 ? Math.min(Math.max(along / square, 0), 1 - 1e-6) : 0;
    return largest((_, n) => changes[n][k]) / scale / (1 - ratio);
  });
  // The start, or any fast change, can hide a slow one for a period.
  const estimate = Math.max(...estimates);
  return {
    rows,
    changes,
    estimate,
    distance: before.estimate === undefined ? undefined : Math.max(estimate, before.estimate),
  };
}
