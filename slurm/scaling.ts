import type { RunRecord } from '../src/output/record.js';
import type { JobState } from './queue.js';

/** A row of scaling.csv: the medians of the complete repeats on one number of ranks. docs/cluster.md defines them. */
export type ScalingRow = {
  readonly ranks: number;
  readonly state: JobState;
  readonly repeats: number;
  readonly oversubscribed?: boolean;
} & Partial<Record<Figure, number>>;

const MEASURED = {
  cells: ({ cells }) => cells,
  wall_s: ({ wall_s }) => wall_s,
  setup_s: ({ phases }) => phases.setup_s + phases.output_s,
  cells_s: ({ parallel }) => parallel.mean_s,
  macro_s: ({ phases }) => phases.macro_s,
  waiting_s: ({ phases, parallel }) => Math.max(0, phases.waiting_s - parallel.mean_s),
  imbalance: ({ parallel }) => parallel.slowest_s / parallel.mean_s - 1,
  projected_s: ({ parallel }) => parallel.serial_s + parallel.slowest_s,
  projected_serial_s: ({ parallel }) => parallel.serial_s,
} satisfies Record<string, (record: RunRecord) => number>;

type Figure =
  keyof typeof MEASURED | 'speedup' | 'efficiency' | 'projected_speedup' | 'projected_efficiency' | 'difference';

export const COLUMNS: readonly (keyof ScalingRow)[] = [
  ...(['ranks', 'state', 'cells', 'wall_s', 'speedup', 'efficiency', 'oversubscribed'] as const),
  ...(['projected_s', 'projected_speedup', 'projected_efficiency', 'projected_serial_s', 'imbalance'] as const),
  ...(['setup_s', 'cells_s', 'macro_s', 'waiting_s', 'repeats', 'difference'] as const),
];

export interface Outcome {
  readonly ranks: number;
  readonly state: JobState;
  /** Of a complete run. */
  readonly record?: RunRecord;
  /** In a strong study: its largest relative difference from the first complete run. */
  readonly difference?: number;
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function measuredRow(ranks: number, repeats: Outcome[]): ScalingRow {
  const records = repeats.flatMap(({ record }) => record ?? []);
  const state =
    (['failed', 'timeout', 'pending'] as const).find((bad) => repeats.some((run) => run.state === bad)) ?? 'complete';
  if (records.length === 0) return { ranks, state, repeats: 0 };
  const differences = repeats.flatMap(({ difference }) => difference ?? []);
  return {
    ranks,
    state,
    repeats: records.length,
    oversubscribed: records.some(({ parallel }) => parallel.oversubscribed),
    difference: differences.length > 0 ? Math.max(...differences) : undefined,
    ...Object.fromEntries(Object.entries(MEASURED).map(([name, of]) => [name, median(records.map(of))])),
  };
}

/** The baseline is the smallest run that is complete. Speed is in cells per second, and efficiency is that per cell rank. */
export function scalingRows(outcomes: readonly Outcome[]): ScalingRow[] {
  const counts = [...new Set(outcomes.map(({ ranks }) => ranks))].sort((a, b) => a - b);
  const rows = counts.map((count) =>
    measuredRow(
      count,
      outcomes.filter(({ ranks }) => ranks === count),
    ),
  );
  const base = rows.find(({ repeats }) => repeats > 0);
  return rows.map((row) => {
    if (!base || row.repeats === 0) return row;
    const rate = (of: ScalingRow, time: 'wall_s' | 'projected_s'): number => (of.cells ?? NaN) / (of[time] ?? NaN);
    const [speedup, projected] = (['wall_s', 'projected_s'] as const).map((time) => rate(row, time) / rate(base, time));
    const ideal = (row.ranks - 1) / (base.ranks - 1);
    return {
      ...row,
      speedup,
      efficiency: speedup / ideal,
      projected_speedup: projected,
      projected_efficiency: projected / ideal,
    };
  });
}
