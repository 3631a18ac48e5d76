import { Member } from './member.js';
import type { Link, Transport } from './transport.js';
import { cpuClock, wallClock, type Clock, type Usage } from './usage.js';
import { CellWorker } from './worker.js';

/** Seconds since the run began. */
export interface Timing {
  /** Wall time for which rank 0 waited on cells. */
  waiting: number;
  /** Summed over exchanges: the time of the slowest rank, and the mean over ranks. */
  slowest: number;
  mean: number;
  /** The time in which only rank 0 works. */
  serial: number;
}

/** Rank 0's view of the ranks that own cells, and of where their time goes. A lone rank owns the cells itself. */
export class Ranks {
  private readonly timing: Timing = { waiting: 0, slowest: 0, mean: 0, serial: 0 };
  private readonly everyone = new Map<Link, Member>();
  private self: Link[] | undefined;
  /** Threads share one CPU clock. */
  private readonly clock: Clock;
  private serialSince: number;
  private nextChunk = 0;
  private usages: Promise<Usage[]> | undefined;

  constructor(readonly transport: Transport) {
    this.clock = transport.name === 'threads' ? wallClock : cpuClock;
    this.serialSince = this.clock();
    if (transport.links.length === 0 && !this.elastic) this.ownAllCells();
  }

  /** Rank 0 solves the cells itself, and the other ranks stay idle. */
  ownAllCells(): void {
    const worker = new CellWorker(this.clock);
    // It starts after the call has returned, so that its time does not count as rank 0's overhead.
    this.self = [{ rank: 0, call: (request) => Promise.resolve().then(() => worker.handle(request)) }];
  }

  /** Ranks come and go, so rank 0 keeps a copy of every accepted state. */
  get elastic(): boolean {
    return this.transport.enoughRanks !== undefined;
  }

  /** Those that own cells, or could. */
  get present(): Member[] {
    return (this.self ?? this.transport.links).map((link) => {
      const member = this.everyone.get(link) ?? new Member(link, this.clock, () => this.transport.links.length === 1);
      this.everyone.set(link, member);
      return member;
    });
  }

  /** Also those that have left. */
  get all(): Member[] {
    return [...new Set([...this.everyone.values(), ...this.present])];
  }

  /** Waits until there are ranks to work with. */
  async gather(): Promise<Member[]> {
    await this.transport.enoughRanks?.();
    return this.present;
  }

  newChunkId(): number {
    return this.nextChunk++;
  }

  timeSoFar(): Timing {
    return { ...this.timing, serial: this.timing.serial + this.clock() - this.serialSince };
  }

  /** Times work that the ranks do side by side. */
  async exchange<Result>(work: () => Promise<Result>): Promise<Result> {
    const { timing } = this;
    const before = new Map(this.all.map((member) => [member, [member.seconds.cells, member.overhead]]));
    const started = wallClock();
    timing.serial += this.clock() - this.serialSince;
    try {
      return await work();
    } finally {
      const members = this.present;
      const spent = members.map((member) => member.seconds.cells - (before.get(member)?.[0] ?? 0));
      timing.waiting += wallClock() - started;
      timing.slowest += Math.max(0, ...spent);
      for (const seconds of spent) timing.mean += seconds / members.length;
      for (const member of members) timing.serial += member.overhead - (before.get(member)?.[1] ?? 0);
      this.serialSince = this.clock();
    }
  }

  /** Ends the run on every rank. Gives the usage of those that are processes of their own, and still answer. */
  finish(): Promise<Usage[]> {
    const ask = async (): Promise<Usage[]> => {
      const usages: Usage[] = [];
      const others = this.transport.name === 'threads' ? [] : this.present.filter(({ link }) => link.rank > 0);
      await Promise.allSettled(others.map(async (member) => usages.push(await member.finish())));
      await this.transport.close();
      return usages;
    };
    return (this.usages ??= ask());
  }
}
