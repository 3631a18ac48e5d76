import {
  CellFailure,
  emptyLosses,
  emptyUpscale,
  hardest,
  scatter,
  type Downscale,
  type LocalCells,
  type Upscale,
} from '../cell/cell-set.js';
import { cellFactory, type CellFactory } from '../cell/factory.js';
import type { Losses } from '../fem/operators.js';
import {
  decodeDefinition,
  decodeDownscale,
  doubles,
  encodeFailure,
  encodeLosses,
  encodeUpscale,
  FEATURES,
  filled,
  packed,
  required,
  wire,
} from './protocol.js';
import { cpuClock, processUsage, type Clock } from './usage.js';

interface Chunk {
  readonly cells: LocalCells;
  readonly count: number;
  readonly dim: number;
  /** A chunk that arrives in the middle of a step must start that step. */
  started: boolean;
}

/** A rank that owns cells, on any transport. */
export class CellWorker {
  /** Rank 0 has said that the run is over. */
  finished = false;
  private readonly definitions = new Map<number, { make: CellFactory; dim: number }>();
  private readonly chunks = new Map<number, Chunk>();

  constructor(private readonly clock: Clock = cpuClock) {}

  /** Answers one request. It never throws: a failure is a reply too. */
  async handle(bytes: Uint8Array): Promise<Uint8Array> {
    const started = this.clock();
    const reply = await this.answer(bytes).catch((error: unknown) => ({ failure: encodeFailure(error) }));
    return wire.Reply.encode({ ...reply, cpuS: this.clock() - started }).finish();
  }

  private async answer(bytes: Uint8Array): Promise<wire.Reply.$Properties> {
    const { define, place, downscale, accept, save, drop, finish } = wire.Request.decode(bytes);
    if (downscale) return { upscale: await this.solve(filled(downscale).chunks, decodeDownscale(downscale)) };
    if (accept)
      return {
        accepted: encodeLosses(await this.onEach(filled(accept).ids, emptyLosses, ({ cells }) => cells.accept())),
      };
    if (save) return { states: { values: packed(this.save(filled(save))) } };
    if (finish) {
      this.finished = true;
      return { usage: processUsage() };
    }
    if (define) {
      const definition = decodeDefinition(define);
      this.definitions.set(filled(define).id, { make: await cellFactory(definition), dim: definition.dim });
      return { done: {}, features: FEATURES };
    }
    if (place) this.place(place);
    else for (const id of filled(required(drop, 'request')).ids) this.chunks.delete(id);
    return { done: {} };
  }

  private place(message: wire.Place.$Properties): void {
    const { id, definition, count, states } = filled(message);
    const { make, dim } = required(this.definitions.get(definition), 'definition');
    const cells = make(count);
    if (states.length > 0) {
      if (states.length !== count * cells.stateSize) throw new Error('the saved states do not fit the cells');
      cells.restore(doubles(states));
    }
    this.chunks.set(id, { cells, count, dim, started: false });
  }

  private chunk(id: number): Chunk {
    return required(this.chunks.get(id), 'cells');
  }

  private save({ ids, tail, only }: { ids: number[]; tail: number; only: number }): Float64Array {
    const parts = ids.flatMap((id) => {
      const { cells, count } = this.chunk(id);
      const all = cells.save();
      if (only > 0) return all.subarray((only - 1) * cells.stateSize, only * cells.stateSize);
      const endOf = (cell: number): Float64Array => all.subarray(0, (cell + 1) * cells.stateSize).subarray(-tail);
      return tail > 0 ? Array.from({ length: count }, (_, cell) => endOf(cell)) : [all];
    });
    const states = new Float64Array(parts.reduce((sum, part) => sum + part.length, 0));
    parts.reduce((next, part) => (states.set(part, next), next + part.length), 0);
    return states;
  }

  private async solve(ids: number[], request: Downscale): Promise<wire.Upscale.$Properties> {
    const costs: number[] = [];
    const solves: Upscale[] = [];
    const whole = await this.onEach(ids, emptyUpscale, async (chunk, first) => {
      const started = this.clock();
      const H = request.H.subarray(first * chunk.dim, (first + chunk.count) * chunk.dim);
      const result = await chunk.cells.solve({ ...request, newStep: request.newStep || !chunk.started, H });
      chunk.started = true;
      costs.push(this.clock() - started);
      solves.push(result);
      return result;
    });
    return { ...encodeUpscale({ ...whole, ...hardest(solves) }), costs };
  }

  /** Runs the chunks in turn, since they share work space, and joins their results. */
  private async onEach<Results extends Upscale | Losses>(
    ids: number[],
    empty: (count: number, dim: number) => Results,
    action: (chunk: Chunk, first: number) => Promise<Results>,
  ): Promise<Results> {
    const chunks = ids.map((id) => this.chunk(id));
    const count = chunks.reduce((sum, chunk) => sum + chunk.count, 0);
    const whole = empty(count, required(chunks.at(0), 'cells').dim);
    let first = 0;
    for (const chunk of chunks) {
      try {
        scatter(
          whole,
          count,
          Array.from({ length: chunk.count }, (_, k) => first + k),
          await action(chunk, first),
        );
      } catch (error) {
        throw error instanceof CellFailure ? new CellFailure(error.message, first + error.cell) : error;
      }
      first += chunk.count;
    }
    return whole;
  }
}
