import { setImmediate as yieldToEvents } from 'node:timers/promises';
import {
  emptyLosses,
  emptyUpscale,
  hardest,
  interleave,
  pick,
  scatter,
  type CellSet,
  type Downscale,
  type Upscale,
} from '../cell/cell-set.js';
import type { Definition } from '../cell/factory.js';
import { orderBySimilarity } from '../cell/grouping.js';
import { remembers } from '../cell/model.js';
import type { Losses } from '../fem/operators.js';
import { deal, rebalance } from './balance.js';
import * as remote from './chunk-calls.js';
import { cellsIn, type Chunk } from './chunk-calls.js';
import type { Member } from './member.js';
import type { Ranks } from './ranks.js';
import { RankLost } from './transport.js';

/** The accepted state of a set, which fits any number of ranks. */
export interface SavedCells {
  /** The field H by which cells were grouped. Empty while they are all at rest. */
  readonly signature: Float64Array;
  /** [cell] */
  readonly states: readonly Float64Array[];
}

/** Cells that fill the lanes of any processor, and share a factor. */
export const CHUNK = 8;
/** Linear cells cost so little that their bookkeeping would show. */
const MODAL_CHUNK = 256;
/** Steps between looks at the balance of load. */
const BALANCE_EVERY = 20;

/** Cells on other ranks. It deals them out in chunks, balances those by their cost, and outlives ranks that leave. */
export class DistributedCells implements CellSet {
  /** Chunks that have changed rank. */
  moved = 0;
  private readonly chunks: Chunk[] = [];
  private signature: Float64Array = new Float64Array(0);
  private request: Downscale | undefined;
  private steps = 0;

  private constructor(
    private readonly ranks: Ranks,
    readonly count: number,
    private readonly dim: number,
  ) {}

  /**
   * `definitions` has an entry for each cell. With `spread`, few cells go to many ranks even though lanes stay empty.
   * The ranks prepare in the background, while rank 0 goes on.
   */
  static async create(ranks: Ranks, definitions: readonly Definition[], spread: boolean): Promise<DistributedCells> {
    const set = new DistributedCells(ranks, definitions.length, definitions.at(0)?.dim ?? 2);
    const members = definitions.length > 0 ? await ranks.gather() : [];
    for (const definition of new Set(definitions)) {
      const cells = [...definitions.keys()].filter((cell) => definitions[cell] === definition);
      const size = Math.min(
        'rates' in definition.model ? MODAL_CHUNK : CHUNK,
        spread ? Math.ceil(cells.length / members.length) : CHUNK,
      );
      for (let first = 0; first < cells.length; first += size) {
        set.chunks.push({
          id: ranks.newChunkId(),
          definition,
          cells: cells.slice(first, first + size),
          placed: false,
          solved: false,
          cost: 0,
        });
      }
    }
    set.house(members);
    // A failure comes up again when the chunk is placed.
    for (const { owner, definition } of set.chunks) owner?.define(definition).catch(() => undefined);
    await yieldToEvents();
    return set;
  }

  /** Waits until the ranks have their cells. */
  ready(): Promise<void> {
    return this.onEveryChunk(() => Promise.resolve());
  }

  cellsOn(member: Member): number {
    return cellsIn(this.chunksOn(member)).length;
  }

  async solve(request: Downscale): Promise<Upscale> {
    // Until a field arrives all cells of a composite are alike, and can change places freely.
    if (this.signature.length === 0 && request.H.some((value) => value !== 0)) this.group(request.H.slice());
    this.request = request;
    const whole = emptyUpscale(this.count, this.dim);
    const solves: Upscale[] = [];
    await this.onEveryChunk(async (member, chunks) => {
      const result = await remote.solve(member, chunks, request);
      scatter(whole, this.count, cellsIn(chunks), result);
      solves.push(result);
    });
    return { ...whole, ...hardest(solves) };
  }

  async accept(): Promise<Losses> {
    const whole = emptyLosses(this.count);
    await this.onEveryChunk(async (member, chunks) => {
      const arrivals = chunks.filter(({ solved }) => !solved);
      if (this.request && arrivals.length > 0) await remote.solve(member, arrivals, this.request);
      scatter(whole, this.count, cellsIn(chunks), await remote.accept(member, chunks));
      if (this.ranks.elastic) await this.fetchStates(member, chunks);
    });
    // The first step pays for compiling and for first factors, which says nothing of a chunk.
    if (++this.steps === 1 && !this.ranks.elastic) for (const chunk of this.chunks) chunk.cost = 0;
    const newcomer = this.ranks.elastic && this.ranks.present.some((member) => member.seconds.cells === 0);
    if (newcomer || this.steps % BALANCE_EVERY === 0) await this.balance();
    return whole;
  }

  async save(): Promise<SavedCells> {
    if (!this.ranks.elastic) await this.onEveryChunk((member, chunks) => this.fetchStates(member, chunks));
    const states: Float64Array[] = [];
    for (const chunk of this.chunks) {
      const { cells, states: all = new Float64Array(0) } = chunk;
      const size = all.length / cells.length;
      cells.forEach((cell, k) => (states[cell] = all.subarray(k * size, (k + 1) * size)));
      this.forgetStates(chunk);
    }
    return { signature: this.signature, states };
  }

  /** The last so many doubles of each cell's accepted state. */
  async endsOfStates(length: number): Promise<Float64Array[]> {
    const ends: Float64Array[] = [];
    await this.onEveryChunk(async (member, chunks) => {
      (await remote.save(member, chunks, length)).forEach((all, n) => {
        const size = all.length / chunks[n].cells.length;
        chunks[n].cells.forEach((cell, k) => (ends[cell] = all.subarray((k + 1) * size - length, (k + 1) * size)));
      });
    });
    return ends;
  }

  /** The accepted state of one cell. */
  async stateOf(cell: number): Promise<Float64Array> {
    const holders = this.chunks.filter(({ cells }) => cells.includes(cell));
    // Such states are too large to send their neighbours along.
    if (!this.ranks.elastic && remembers(holders[0].definition.model)) {
      let state: Float64Array = new Float64Array(0);
      await this.onEveryChunk(async (member, [chunk]) => {
        state = await remote.saveOne(member, chunk, cell);
      }, holders);
      return state;
    }
    if (!this.ranks.elastic) await this.onEveryChunk((member, chunks) => this.fetchStates(member, chunks), holders);
    const [{ cells, states = new Float64Array(0) }] = holders;
    this.forgetStates(holders[0]);
    return pick(states, states.length / cells.length, [cells.indexOf(cell)]);
  }

  /** Before the first solve. */
  restore({ signature, states }: SavedCells): void {
    if (signature.length > 0) this.group(signature);
    for (const chunk of this.chunks)
      chunk.states = interleave(
        1,
        chunk.cells.map((cell) => states[cell]),
      );
  }

  /** Frees the cells on their ranks. */
  async release(): Promise<void> {
    await Promise.allSettled(this.ranks.present.map((member) => this.dropFrom(member, this.chunksOn(member))));
  }

  private chunksOn(member: Member): Chunk[] {
    return this.chunks.filter(({ owner }) => owner === member);
  }

  private group(H: Float64Array): void {
    this.signature = H;
    for (const definition of new Set(this.chunks.map((chunk) => chunk.definition))) {
      const chunks = this.chunks.filter((chunk) => chunk.definition === definition);
      const cells = cellsIn(chunks);
      const order = orderBySimilarity(pick(H, this.dim, cells), this.dim, chunks[0].cells.length);
      let next = 0;
      for (const chunk of chunks) chunk.cells = chunk.cells.map(() => cells[order[next++]]);
    }
  }

  /** Finds a rank for each chunk that has none. Similar chunks go to different ranks, as they peak in the same steps. */
  private house(members: Member[]): void {
    const present = new Set<Member | undefined>(members);
    const homeless = this.chunks.filter(({ owner }) => !present.has(owner));
    if (homeless.length === 0) return;
    deal(
      members.map((member) => this.chunksOn(member)),
      homeless,
    ).forEach((bin, k) => this.assign(homeless[k], members[bin]));
  }

  private assign(chunk: Chunk, member: Member): void {
    if (chunk.owner) this.moved++;
    [chunk.owner, chunk.placed] = [member, false];
  }

  private async fetchStates(member: Member, chunks: Chunk[]): Promise<void> {
    (await remote.save(member, chunks)).forEach((states, k) => (chunks[k].states = states));
  }

  private forgetStates(chunk: Chunk): void {
    if (!this.ranks.elastic) chunk.states = undefined;
  }

  private async dropFrom(member: Member, chunks: Chunk[]): Promise<void> {
    const placed = chunks.filter((chunk) => chunk.placed);
    if (placed.length > 0) await remote.drop(member, placed);
  }

  private async balance(): Promise<void> {
    const members = this.ranks.present;
    const moves =
      members.length > 1 ? rebalance(members.map((member) => this.chunksOn(member))) : new Map<Chunk, number>();
    // Old costs fade, so that the balance follows the saturation without chasing each step of it.
    for (const chunk of this.chunks) chunk.cost *= 0.8;
    if (moves.size === 0) return;
    await this.onEveryChunk(
      async (member, chunks) => {
        if (!this.ranks.elastic) await this.fetchStates(member, chunks);
        await this.dropFrom(member, chunks);
      },
      [...moves.keys()],
    );
    for (const [chunk, bin] of moves) this.assign(chunk, members[bin]);
  }

  /** Calls each rank with its chunks. Those of a rank that is lost meanwhile go to others, and are called again. */
  private async onEveryChunk(
    action: (member: Member, chunks: Chunk[]) => Promise<void>,
    all = this.chunks,
  ): Promise<void> {
    for (let pending = all; pending.length > 0;) {
      const members = await this.ranks.gather();
      this.house(members);
      const work = members.map((member) => pending.filter(({ owner }) => owner === member));
      const serve = async (member: Member, k: number): Promise<void> => {
        for (const chunk of work[k].filter(({ placed }) => !placed)) {
          await remote.place(member, chunk);
          this.forgetStates(chunk);
        }
        if (work[k].length > 0) await action(member, work[k]);
      };
      // It waits for every rank even when one fails, so that none is left with a reply unread.
      const outcomes = await this.ranks.exchange(() => Promise.allSettled(members.map(serve)));
      pending = outcomes.flatMap((outcome, k) => {
        if (outcome.status === 'fulfilled') return [];
        if (outcome.reason instanceof RankLost) return work[k];
        throw outcome.reason;
      });
    }
  }
}
