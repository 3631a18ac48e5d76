// The losses of many points: in batches that take their steps together, and for cells on several threads.
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { during } from '../../activity.js';
import type { FluxPoint } from '../../case/measurements/types.js';
import { CellFailure } from '../../cell/cell-set.js';
import type { Backend } from '../../fem/backend.js';
import { Divergence } from '../../fem/step/newton.js';
import { Breakdown } from '../../linalg/solver.js';
import type { Law } from '../../materials/law.js';
import { POINTS_AT_A_TIME } from '../../materials/points.js';
import { entryPoint } from '../../paths.js';
import { cellTesters } from './cell-tester.js';
import { cycleOf } from './cycle.js';
import { LadderTester, type Ladder } from './ladder.js';
import { periodicLosses, roughLosses, type PeriodicLoss } from './periodic.js';
import type { CellSpecimen } from './specimen.js';

/** The places of the points, in groups of one key and by rising amplitude. */
function groupsOf(points: readonly FluxPoint[], keyOf: (point: FluxPoint) => string): number[][] {
  const groups = new Map<string, number[]>();
  for (const k of [...points.keys()].sort((a, b) => points[a].amplitude - points[b].amplitude)) {
    const key = keyOf(points[k]);
    if (!groups.get(key)?.push(k)) groups.set(key, [k]);
  }
  return [...groups.values()];
}

const cut = (group: readonly number[], size: number): number[][] =>
  Array.from({ length: Math.ceil(group.length / size) }, (_, k) => group.slice(k * size, (k + 1) * size));

/** Points that need the same number of periods. */
export const alike = (points: readonly FluxPoint[]): number[][] =>
  groupsOf(points, (point) => `${String(cycleOf(point).symmetric)} ${String(point.bias === 0)}`);

/** A point that fails has NaN. */
export async function ladderLosses(
  backend: Backend,
  law: Law,
  ladder: Ladder,
  points: readonly FluxPoint[],
): Promise<PeriodicLoss[]> {
  const losses: PeriodicLoss[] = [];
  for (const batch of alike(points).flatMap((group) => cut(group, POINTS_AT_A_TIME))) {
    const cycles = batch.map((k) => cycleOf(points[k]));
    const results = await periodicLosses(new LadderTester(backend.scalar, law, ladder, cycles));
    batch.forEach((k, n) => (losses[k] = results[n]));
  }
  return losses;
}

export interface CellJob {
  readonly specimen: CellSpecimen;
  /** Takes `roughLosses` with so many steps, in place of converged ones. */
  readonly roughSteps?: number;
}

export type BatchSolver = (points: readonly FluxPoint[]) => Promise<PeriodicLoss[]>;

const FAILED: PeriodicLoss = { H: NaN, B: NaN, eddy: NaN, hysteresis: NaN, excess: NaN, error: NaN };

/** Solves batches on this thread. The points of one that fails are tried alone. */
export function batchSolver(backend: Backend, { specimen, roughSteps }: CellJob): BatchSolver {
  const testerOf = cellTesters(backend, specimen);
  const solve: BatchSolver = async (points) => {
    try {
      const tester = testerOf(points.map(cycleOf));
      if (!roughSteps) return await periodicLosses(tester);
      return (await roughLosses(tester, roughSteps)).periods.map((period) => ({ ...period, error: NaN }));
    } catch (error) {
      if (!(error instanceof CellFailure || error instanceof Divergence || error instanceof Breakdown)) throw error;
      if (points.length === 1) return [FAILED];
      const losses = [];
      for (const point of points) losses.push(...(await solve([point])));
      return losses;
    }
  };
  return solve;
}

/** A point that fails has NaN. */
export async function cellLosses(
  backend: Backend,
  job: CellJob,
  points: readonly FluxPoint[],
  threads: number,
): Promise<PeriodicLoss[]> {
  const { width } = backend.lanes;
  // Lanes share their step length. Idle ones cost as much as busy ones, so a few points go one by one.
  const queue = groupsOf(points, ({ frequency, duty, bias }) => `${frequency} ${duty} ${String(bias === 0)}`)
    .flatMap((group) => cut(group, width))
    .flatMap((batch) => (2 * batch.length > width ? [batch] : cut(batch, 1)))
    .sort((a, b) => a.length - b.length);
  const losses: PeriodicLoss[] = [];
  let done = 0;
  const work = async (solve: BatchSolver): Promise<void> => {
    for (let batch = queue.pop(); batch; batch = queue.pop()) {
      const own = batch.map((k) => points[k]);
      const results = await during(`Solving the cell: ${done} of ${points.length} points done`, () => solve(own));
      batch.forEach((k, n) => (losses[k] = results[n]));
      done += batch.length;
    }
  };

  const count = Math.min(threads, queue.length);
  const workerData = { job, backend: backend.name };
  const workers = Array.from(
    { length: count > 1 ? count : 0 },
    () => new Worker(entryPoint('studies', 'loss', 'thread-main.js'), { execArgv: [], workerData }),
  );
  const solvers = workers.map((worker): BatchSolver => async (batch) => {
    worker.postMessage(batch);
    return ((await once(worker, 'message')) as [PeriodicLoss[]])[0];
  });
  try {
    await Promise.all((count > 1 ? solvers : [batchSolver(backend, job)]).map(work));
  } finally {
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
  return losses;
}
