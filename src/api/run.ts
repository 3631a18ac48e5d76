import { availableParallelism } from 'node:os';
import { join, parse } from 'node:path';
import { loadCase } from '../case/load.js';
import { modelStore } from '../case/model-store.js';
import type { Overrides } from '../case/overrides.js';
import { isLinearCell } from '../cell/model.js';
import { InputError } from '../errors.js';
import { loadBackend } from '../fem/backend.js';
import { CellModels } from '../macro/cell-models.js';
import { compositesOf } from '../macro/model.js';
import { validityOf } from '../macro/validity.js';
import type { RunRecord } from '../output/record.js';
import { assertNoResults, readRecord, ResultFolder } from '../output/result-folder.js';
import type { ListenOptions } from '../ranks/grpc-options.js';
import { detectLaunch } from '../ranks/launcher.js';
import { World } from '../ranks/mpi.js';
import { Ranks } from '../ranks/ranks.js';
import { threadTransport } from '../ranks/threads.js';
import type { Transport } from '../ranks/transport.js';
import { Ledger } from './ledger.js';
import { startingPoint, type Intent } from './resuming.js';
import { misfit } from './run-state.js';
import { Schedule } from './schedule.js';
import { Session, type Progress } from './session.js';
import { Tally } from './tally.js';

export interface RunOptions extends Intent {
  /** The folder for results. By default out/NAME for NAME.toml. */
  readonly out?: string;
  /** Threads that solve cells. By default one for each core. */
  readonly threads?: number;
  /** Takes workers over gRPC in place of threads. */
  readonly listen?: ListenOptions;
  /** Dotted keys of the case, and the values that replace the file's. */
  readonly set?: Overrides;
  /** Seconds after which the run must have stopped, with a checkpoint. It always makes its first step, with any training. */
  readonly maxWall?: number;
  /** Stops the run after the step in hand, with a checkpoint. */
  readonly signal?: AbortSignal;
  readonly onStep?: (progress: Progress) => void;
  readonly onNotice?: (text: string) => void;
}

export interface RunResult {
  readonly out: string;
  /** The content of run.json. Its status is "complete" or "stopped". */
  readonly record: RunRecord;
}

const MOST_THREADS = 1024;

export const defaultOut = (file: string): string => join('out', parse(file).name);

async function solve(
  file: string,
  options: RunOptions,
  ranks: Ranks,
  schedule: Schedule,
  notify: (text: string) => void,
): Promise<RunResult> {
  const { out = defaultOut(file), onStep } = options;
  const ledger = new Ledger(ranks);
  if (!options.force && !options.resume) assertNoResults(out);
  const { entry, model, identity } = await loadCase({ file, notify }, options.set);
  const { warnings } = validityOf(model);
  for (const warning of warnings) notify(`Warning: ${warning}`);
  // A step of all linear cells takes less time than a message to a thread.
  if (ranks.transport.name === 'threads' && compositesOf(model).every(({ cell }) => isLinearCell(cell)))
    ranks.ownAllCells();
  const backend = await loadBackend(model.settings.backend);
  if (backend.missing.kernels) {
    notify(`The C kernels cannot be built (${backend.missing.kernels}), so this run is in plain TypeScript, and slow.`);
  }
  const folder = new ResultFolder(out);
  try {
    const checkpoint = startingPoint(folder, options, identity, model.time.steps, notify);
    const fault = checkpoint && misfit(checkpoint.state, model);
    if (fault !== undefined)
      throw new InputError(
        `cannot resume ${out}: its checkpoint does not fit the case in "${fault}". Start again with --force, or with another --out.`,
      );
    const earlier = readRecord(out);
    if (
      checkpoint &&
      new Tally(model, checkpoint.step, checkpoint.state).complete &&
      earlier?.status === 'complete' &&
      earlier.steps === checkpoint.step
    ) {
      notify('The run is already complete.');
      folder.rewind(checkpoint);
      return { out, record: earlier };
    }
    if (checkpoint) notify(`Resuming after step ${checkpoint.step} of ${model.time.steps}.`);
    const models = new CellModels(model, backend, ranks, modelStore(notify), notify, schedule.signal);
    const session = new Session({ entry, identity, warnings, models, folder, ledger, schedule, onStep, notify });
    return { out, record: await session.run(checkpoint) };
  } finally {
    folder.close();
  }
}

async function localTransport(
  { threads, listen }: RunOptions,
  signal: AbortSignal,
  notify: (text: string) => void,
): Promise<Transport> {
  if (listen) {
    if (threads !== undefined)
      throw new InputError('--threads and --listen exclude each other: start a worker for each core.');
    return (await import('../ranks/grpc-server.js')).listenForWorkers(listen, notify, signal);
  }
  const count = threads ?? availableParallelism();
  if (Number.isInteger(count) && count >= 1 && count <= MOST_THREADS) return threadTransport(count);
  throw new InputError(`--threads must be a whole number from 1 to ${MOST_THREADS}.`);
}

/**
 * Solves a case and writes its results. Under mpirun or srun, every rank must call it: rank 0 gets the result,
 * and the others undefined.
 *
 * @throws InputError before any solving, or ConvergenceError with the earlier steps on disk.
 */
export async function run(file: string, options: RunOptions = {}): Promise<RunResult | undefined> {
  const notify = options.onNotice ?? (() => undefined);
  const launch = detectLaunch();
  const ownTransport = options.threads !== undefined || options.listen !== undefined;
  const world = launch && !(launch.size === 1 && ownTransport) ? await World.join(launch) : undefined;
  if (world && world.rank > 0) return world.serve().then(() => undefined);
  if (world && ownTransport) notify('Under MPI each rank takes one core, so --threads and --listen are ignored.');

  const schedule = new Schedule(options.maxWall, options.signal);
  const ranks = new Ranks(world?.transport() ?? (await localTransport(options, schedule.signal, notify)));
  try {
    return await solve(file, options, ranks, schedule, notify);
  } finally {
    await ranks.finish();
  }
}
