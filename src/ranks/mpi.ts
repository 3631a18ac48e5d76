import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { during } from '../activity.js';
import { stopForking } from '../children.js';
import { InputError, messageOf } from '../errors.js';
import { loadBackend } from '../fem/backend.js';
import { loadMpi, type MpiAddon } from '../native/mpi-binding.js';
import { lockWith } from '../output/lock.js';
import type { Launch } from './launcher.js';
import type { Link, Transport } from './transport.js';
import { CellWorker } from './worker.js';

/** Milliseconds between probes. A blocking receive would burn a core, and starve ranks that share it. */
const [SHORTEST_NAP, USUAL_NAP, LONGEST_NAP] = [0.02, 2, 100];
const alarm = new Int32Array(new SharedArrayBuffer(4));

/** This process's place in MPI_COMM_WORLD. MPI starts once in a process, and ends with it. */
export class World {
  /** Rank 0 counts on this rank, or this rank on its workers. To leave now would hang the others. */
  private busy = false;

  private constructor(
    private readonly mpi: MpiAddon,
    readonly rank: number,
    readonly size: number,
  ) {
    process.on('exit', (status) => (this.busy ? mpi.abort(status || 1) : mpi.finish()));
  }

  private static joined: Promise<World> | undefined;

  static join(launch: Launch, notify: (text: string) => void): Promise<World> {
    return (World.joined ??= World.start(launch, launch.rank === 0 ? notify : () => undefined));
  }

  private static async start(launch: Launch, notify: (text: string) => void): Promise<World> {
    // Some fabrics abort a process that forks after MPI_Init, so any compiler runs first.
    await loadBackend('auto');
    const mpi = await loadMpi(launch.compilers, notify).catch((error: unknown) => {
      throw new Error(
        `This job was started by an MPI launcher, but the MPI binding cannot be built: ${messageOf(error)}. ` +
          "Load your MPI's module or install its development package, or name its compiler in MESOFLUX_MPICC. " +
          'If only the login node has compilers, run "mesoflux doctor" there first, with the same modules.',
      );
    });
    if (launch.rank === 0) stopForking();
    lockWith(mpi.lock);
    const place = new Int32Array(2);
    during('Starting MPI', () => mpi.start(place));
    const world = new World(mpi, place[0], place[1]);
    if (launch.size === undefined ? world.size < launch.fewest : world.size !== launch.size) {
      const started = launch.size ?? `at least ${launch.fewest}`;
      throw new InputError(
        `The launcher started ${started} ranks, but MPI sees ${world.size}: the two do not belong together. ` +
          'Name the right compiler in MESOFLUX_MPICC; with srun, give --mpi=pmix for Open MPI or --mpi=pmi2 for MPICH.',
      );
    }
    return world;
  }

  /** The next message from any rank. Naps grow with the wait: a tenth of it at first, and later a hundredth. */
  private async receive(): Promise<{ source: number; bytes: Uint8Array }> {
    const found = new Int32Array(2);
    for (let waited = 0, sending = this.mpi.sending(); !this.mpi.probe(found); sending = this.mpi.sending()) {
      // A large message moves only while its sender calls MPI.
      if (sending) waited = Math.min(waited, 5 * USUAL_NAP);
      const nap = Math.max(SHORTEST_NAP, Math.min(waited / 10, USUAL_NAP), Math.min(waited / 100, LONGEST_NAP));
      Atomics.wait(alarm, 0, 0, nap);
      waited += nap;
      if (nap >= USUAL_NAP) await yieldToEvents();
    }
    const bytes = new Uint8Array(found[1]);
    this.mpi.receive(found[0], bytes);
    return { source: found[0], bytes };
  }

  /** On any rank but 0: solves cells until the run is over. */
  async serve(): Promise<void> {
    this.busy = true;
    for (const worker = new CellWorker(); !worker.finished;) {
      this.mpi.send(0, await worker.handle((await this.receive()).bytes));
    }
    this.busy = false;
  }

  /** On rank 0. */
  transport(): Transport {
    this.busy = true;
    const waiting = new Map<number, (reply: Uint8Array) => void>();
    const collect = async (): Promise<void> => {
      // Lets the caller send to every rank first.
      await yieldToEvents();
      while (waiting.size > 0) {
        const { source, bytes } = await this.receive();
        waiting.get(source)?.(bytes);
        waiting.delete(source);
      }
    };
    let collecting = Promise.resolve();
    const links = Array.from({ length: this.size - 1 }, (_, k): Link => {
      const rank = k + 1;
      const call: Link['call'] = (request) =>
        new Promise((resolve) => {
          this.mpi.send(rank, request);
          if (waiting.size === 0) collecting = collecting.then(collect);
          waiting.set(rank, resolve);
        });
      return { rank, call };
    });
    return {
      name: 'mpi',
      links,
      close: () => {
        this.busy = false;
        return Promise.resolve();
      },
    };
  }
}
