import { availableParallelism } from 'node:os';
import { InputError } from '../errors.js';
import type { ListenOptions } from '../ranks/grpc-options.js';
import { detectLaunch } from '../ranks/launcher.js';
import { World } from '../ranks/mpi.js';
import { Ranks } from '../ranks/ranks.js';
import { threadTransport } from '../ranks/threads.js';
import type { Transport } from '../ranks/transport.js';
import { Schedule } from '../run/schedule.js';
import { solve, type RunResult, type SolveOptions } from '../run/solve.js';

export interface RunOptions extends SolveOptions {
  /** Threads that solve cells. By default one for each core. */
  readonly threads?: number;
  /** Takes workers over gRPC in place of threads. */
  readonly listen?: ListenOptions;
  /** Seconds after which the run must have stopped, with a checkpoint. It always makes its first step, with any training. */
  readonly maxWall?: number;
  /** Stops the run after the step in hand, with a checkpoint. */
  readonly signal?: AbortSignal;
  readonly onNotice?: (text: string) => void;
}

const MOST_THREADS = 1024;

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
  const schedule = new Schedule(options.maxWall, options.signal);
  const launch = detectLaunch();
  const ownTransport = options.threads !== undefined || options.listen !== undefined;
  const isWanted = (size?: number): boolean => !(size === 1 && ownTransport);
  const joined = launch && isWanted(launch.size) ? await World.join(launch, notify) : undefined;
  const world = isWanted(joined?.size) ? joined : undefined;
  if (world && world.rank > 0) return world.serve().then(() => undefined);
  if (world && ownTransport) notify('Under MPI each rank takes one core, so --threads and --listen are ignored.');

  const ranks = new Ranks(world?.transport() ?? (await localTransport(options, schedule.signal, notify)));
  try {
    return await solve(file, options, ranks, schedule, notify);
  } finally {
    await ranks.finish();
  }
}
