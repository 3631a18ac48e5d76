import { CellFailure, pick, type Downscale, type Upscale } from '../cell/cell-set.js';
import type { Definition } from '../cell/factory.js';
import { LOSSES, type Losses } from '../fem/operators.js';
import type { Member } from './member.js';
import { decodeLosses, decodeUpscale, doubles, encodeDownscale, filled, packed, required } from './protocol.js';

// What rank 0 asks of a rank about some of its chunks. Each reply is checked for its size.

/** A few similar cells of one composite, which move between ranks together. */
export interface Chunk {
  readonly id: number;
  readonly definition: Definition;
  /** Their numbers in the whole set. */
  cells: number[];
  owner?: Member;
  /** The owner has it. */
  placed: boolean;
  /** The owner has solved the step in hand. */
  solved: boolean;
  /** Accepted states for the next owner, [cell][…]. */
  states?: Float64Array;
  /** Seconds of recent steps. */
  cost: number;
}

/** Doubles in one message of states. */
const MOST_STATES = 2 ** 21;

export function cellsIn(chunks: readonly Chunk[]): number[] {
  const all: number[] = [];
  for (const { cells } of chunks) all.push(...cells);
  return all;
}

const idsOf = (chunks: readonly Chunk[]): number[] => chunks.map(({ id }) => id);

function expect(values: ArrayLike<number>, length: number): void {
  if (values.length !== length) throw new Error(`${values.length} values in place of ${length}`);
}

/** A failure names its cell within the request. This renames it within the set. */
function renamed(cells: number[]): (error: unknown) => never {
  return (error) => {
    throw error instanceof CellFailure ? new CellFailure(error.message, cells[error.cell] ?? cells[0]) : error;
  };
}

export async function place(member: Member, chunk: Chunk): Promise<void> {
  const definition = await member.define(chunk.definition);
  await member.tell({
    place: { id: chunk.id, definition, count: chunk.cells.length, states: packed(chunk.states ?? []) },
  });
  [chunk.placed, chunk.solved] = [true, false];
}

export function drop(member: Member, chunks: readonly Chunk[]): Promise<void> {
  return member.tell({ drop: { ids: idsOf(chunks) } });
}

export function solve(member: Member, chunks: readonly Chunk[], request: Downscale): Promise<Upscale> {
  const cells = cellsIn(chunks);
  const { dim } = chunks[0].definition;
  const downscale = { ...encodeDownscale({ ...request, H: pick(request.H, dim, cells) }), chunks: idsOf(chunks) };
  return member
    .call({ downscale }, ({ upscale }) => {
      const message = filled(required(upscale, 'upscale'));
      const result = decodeUpscale(message);
      [result.B, result.T, result.joule, result.magnetic].forEach((values, k) =>
        expect(values, cells.length * [dim, dim * dim, 1, 1][k]),
      );
      expect(message.costs, chunks.length);
      chunks.forEach((chunk, k) => ([chunk.solved, chunk.cost] = [true, chunk.cost + message.costs[k]]));
      return result;
    })
    .catch(renamed(cells));
}

export function accept(member: Member, chunks: readonly Chunk[]): Promise<Losses> {
  const cells = cellsIn(chunks);
  return member
    .call({ accept: { ids: idsOf(chunks) } }, ({ accepted }) => {
      const powers = decodeLosses(required(accepted, 'powers'));
      for (const name of LOSSES) expect(powers[name], cells.length);
      return powers;
    })
    .catch(renamed(cells));
}

/** The accepted states of each chunk. With a `tail`, the rank may send only so much of the end of each. */
export async function save(member: Member, chunks: readonly Chunk[], tail = 0): Promise<Float64Array[]> {
  const saved: Float64Array[] = [];
  // The first chunk of a composite shows how many more fit in a message.
  for (let batch = 1; saved.length < chunks.length;) {
    const { definition } = chunks[saved.length];
    if (definition !== chunks[saved.length - 1]?.definition) batch = 1;
    const ahead = chunks.slice(saved.length, saved.length + batch);
    const end = ahead.findIndex((chunk) => chunk.definition !== definition);
    const group = end < 0 ? ahead : ahead.slice(0, end);
    const count = cellsIn(group).length;
    const values = await member.call({ save: { ids: idsOf(group), tail } }, ({ states }) => {
      const all = doubles(required(states, 'states').values);
      expect(all, count * Math.max(1, Math.round(all.length / count)));
      return all;
    });
    let next = 0;
    for (const { cells } of group) saved.push(values.subarray(next, (next += (cells.length * values.length) / count)));
    batch = Math.ceil((MOST_STATES * group.length) / values.length);
  }
  return saved;
}

/** The accepted state of one cell of a chunk. Only a rank that knows hysteresis can do this. */
export function saveOne(member: Member, { id, cells }: Chunk, cell: number): Promise<Float64Array> {
  return member.call({ save: { ids: [id], only: cells.indexOf(cell) + 1 } }, ({ states }) =>
    doubles(required(states, 'states').values),
  );
}
