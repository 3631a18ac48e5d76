import type { RunRecord } from '../output/record.js';
import type { Ranks, Timing } from '../ranks/ranks.js';
import { cpuClock, processUsage, wallClock, type Usage } from '../ranks/usage.js';

/** Seconds. They add up over the parts of a resumed run. */
export type Times = Record<'wall' | 'cpu' | 'setup' | 'output' | keyof Timing, number>;

type Accounts = Pick<RunRecord, 'wall_s' | 'cpu_s' | 'peak_memory_bytes' | 'phases' | 'parallel'>;

const NONE: Times = { wall: 0, cpu: 0, setup: 0, output: 0, waiting: 0, slowest: 0, mean: 0, serial: 0 };
const KEYS = Object.keys(NONE) as (keyof Times)[];

function sum(a: Times, b: Partial<Times>, sign = 1): Times {
  return Object.fromEntries(KEYS.map((key) => [key, a[key] + sign * (b[key] ?? 0)])) as Times;
}

/** Accounts for a run's time and memory. All that is neither set-up nor output belongs to the time loop. */
export class Ledger {
  /** What to add to the clocks to get the totals. */
  private offset: Times;
  private phase: { name: 'setup' | 'output'; start: Times } | undefined;

  constructor(private readonly ranks: Ranks) {
    this.offset = sum(NONE, this.clocks(), -1);
    this.enter('setup');
  }

  /** Adds the time of the run's earlier parts. */
  carry(earlier: Times): void {
    this.offset = sum(this.offset, earlier);
  }

  /** Starts a phase, or with no name returns to the time loop. */
  enter(name?: 'setup' | 'output'): void {
    const now = this.clocks();
    if (this.phase) {
      const { wall, waiting, slowest, mean, serial } = sum(now, this.phase.start, -1);
      this.offset = sum(sum(this.offset, { [this.phase.name]: wall }), { waiting, slowest, mean, serial }, -1);
    }
    this.phase = name && { name, start: now };
  }

  /** `others` are the processes of other ranks, once they have finished. */
  times(others?: readonly Usage[]): Times {
    this.enter(this.phase?.name);
    const { transport, all } = this.ranks;
    const remote = transport.name === 'threads' ? [] : all.filter(({ link }) => link.rank > 0);
    const reported = remote.reduce((total, { seconds }) => total + seconds.setup + seconds.cells, 0);
    const cpu = Math.max(reported, others?.reduce((total, { cpuS }) => total + cpuS, 0) ?? 0);
    return sum(sum(this.clocks(), this.offset), { cpu });
  }

  accounts(others: readonly Usage[], moved: number): Accounts {
    const { wall, cpu, setup, output, waiting, slowest, mean, serial } = this.times(others);
    const processes = [processUsage(), ...others];
    const threads = this.ranks.transport.name === 'threads' ? this.ranks.all.length : 1;
    const crowded = ({ host, hostCores }: Usage): boolean =>
      threads * processes.filter((other) => other.host === host).length > hostCores;
    return {
      wall_s: wall,
      cpu_s: cpu,
      peak_memory_bytes: processes.reduce((total, { peakMemoryBytes }) => total + peakMemoryBytes, 0),
      phases: { setup_s: setup, macro_s: wall - setup - waiting - output, waiting_s: waiting, output_s: output },
      parallel: {
        serial_s: serial,
        slowest_s: slowest,
        mean_s: mean,
        moved_chunks: moved,
        oversubscribed: processes.some(crowded),
      },
    };
  }

  private clocks(): Times {
    return { ...NONE, wall: wallClock(), cpu: cpuClock(), ...this.ranks.timeSoFar() };
  }
}
