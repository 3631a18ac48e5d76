// The entry point of a thread that finds the losses of a cell.
import { parentPort, workerData } from 'node:worker_threads';
import type { FluxPoint } from '../../case/measurements/types.js';
import { loadBackend, type BackendChoice } from '../../fem/backend.js';
import { batchSolver, type CellJob } from './batches.js';

const { job, backend } = workerData as { job: CellJob; backend: BackendChoice };
const solve = batchSolver(await loadBackend(backend), job);
parentPort?.on('message', (points: FluxPoint[]) => {
  void solve(points).then((losses) => parentPort?.postMessage(losses));
});
