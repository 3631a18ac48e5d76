import { availableParallelism } from 'node:os';
import { join, parse } from 'node:path';
import { loadCase } from '../case/load.js';
import type { Overrides } from '../case/overrides.js';
import { InputError, messageOf } from '../errors.js';
import { loadBackend } from '../fem/backend.js';
import { assemble } from '../macro/assemble.js';
import { timeLoop } from '../macro/simulation.js';
import type { RunRecord } from '../output/record.js';
import { assertNoResults, ResultFolder } from '../output/result-folder.js';
import { detectLaunch } from '../ranks/launcher.js';
import { World } from '../ranks/mpi.js';
import { Ranks } from '../ranks/ranks.js';
import { threadTransport } from '../ranks/threads.js';
import { Ledger } from './ledger.js';

export interface Progress {
  readonly step: number;
  readonly steps: number;
  /** Simulated time, in seconds. */
  readonly time: number;
  readonly iterations: number;
}

export interface RunOptions {
  /** The folder for results. By default out/NAME for NAME.toml. */
  readonly out?: string;
  /** Threads that solve cells. By default one for each core. */
  readonly threads?: number;
  /** Dotted keys of the case, and the values that replace the file's. */
  readonly set?: Overrides;
  /** Overwrites the results that `out` holds. */
  readonly force?: boolean;
  readonly onStep?: (progress: Progress) => void;
  readonly onNotice?: (text: string) => void;
}

export interface RunResult {
  readonly out: string;
  /** The content of run.json. */
  readonly record: RunRecord;
}

const MOST_THREADS = 1024;

async function solve(file: string, options: RunOptions, ranks: Ranks): Promise<RunResult> {
  const { out = join('out', parse(file).name), force = false, onStep, onNotice = () => undefined } = options;
  const ledger = new Ledger(ranks);
  if (!force) assertNoResults(out);
  const { entry, model } = loadCase({ file, notify: onNotice }, options.set);
  const backend = await loadBackend(model.settings.backend);
  if (backend.missing.kernels) {
    onNotice(
      `The C kernels cannot be built (${backend.missing.kernels}), so this run is in plain TypeScript, and slow.`,
    );
  }
  const simulation = await assemble(model, backend, ranks);
  const folder = new ResultFolder(out, simulation.columns, force);
  const record = ledger.open({ entry, model, backend, columns: simulation.columns });
  folder.writeRecord(record('running'));
  try {
    for await (const step of timeLoop(simulation, model.time)) {
      const iterations = ledger.addStep(step, () => folder.addStep(step));
      onStep?.({ step: step.step, steps: model.time.steps, time: step.time, iterations });
    }
  } catch (error) {
    folder.writeRecord({ ...record('failed', await ranks.finish()), error: messageOf(error) });
    throw error;
  }
  const result = { out, record: record('complete', await ranks.finish()) };
  folder.writeRecord(result.record);
  return result;
}

/**
 * Solves a case and writes its results. Under mpirun or srun, every rank must call it: rank 0 gets the result,
 * and the others undefined.
 *
 * @throws InputError before any solving, or ConvergenceError with the earlier steps on disk.
 */
export async function run(file: string, options: RunOptions = {}): Promise<RunResult | undefined> {
  const launch = detectLaunch();
  const world = launch && !(launch.size === 1 && options.threads) ? await World.join(launch) : undefined;
  if (world && world.rank > 0) return world.serve().then(() => undefined);

  const { threads = availableParallelism() } = options;
  if (world && options.threads !== undefined)
    options.onNotice?.('--threads is ignored under MPI: each rank takes one core.');
  if (!world && !(Number.isInteger(threads) && threads >= 1 && threads <= MOST_THREADS)) {
    throw new InputError(`--threads must be a whole number from 1 to ${MOST_THREADS}.`);
  }
  const ranks = new Ranks(world?.transport() ?? threadTransport(threads));
  try {
    return await solve(file, options, ranks);
  } finally {
    await ranks.finish();
  }
}
