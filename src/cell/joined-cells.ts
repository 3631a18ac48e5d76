import type { Powers } from '../fem/problem.js';
import { CellFailure, emptyUpscale, hardest, type CellSet, type Downscale, type Upscale } from './cell-set.js';

/** A set, and the numbers of its cells within the whole. */
export interface Part {
  readonly set: CellSet;
  readonly cells: readonly number[];
}

/** Several sets as one: the composites of a rank, or the ranks of a run. */
export class JoinedCells implements CellSet {
  private readonly count: number;

  constructor(
    private readonly parts: readonly Part[],
    private readonly dim: number,
  ) {
    this.count = parts.reduce((sum, part) => sum + part.cells.length, 0);
  }

  async solve(request: Downscale): Promise<Upscale> {
    const { dim } = this;
    const results = await this.onAll(({ set, cells }) => {
      const H = new Float64Array(cells.length * dim);
      for (let k = 0; k < H.length; k++) H[k] = request.H[cells[Math.floor(k / dim)] * dim + (k % dim)];
      return set.solve({ ...request, H });
    });
    return { ...this.gather(results, ['B', 'T', 'joule', 'magnetic']), ...hardest(results) };
  }

  async accept(): Promise<Powers> {
    return this.gather(await this.onAll(({ set }) => set.accept()), ['joule', 'magnetic']);
  }

  /** Waits for every part even when one fails, so that none is left with a reply unread. */
  private async onAll<Result>(action: (part: Part) => Promise<Result>): Promise<Result[]> {
    const outcomes = await Promise.allSettled(this.parts.map(action));
    return outcomes.map((outcome, k) => {
      if (outcome.status === 'fulfilled') return outcome.value;
      const error: unknown = outcome.reason;
      throw error instanceof CellFailure ? new CellFailure(error.message, this.parts[k].cells[error.cell]) : error;
    });
  }

  private gather<Key extends 'B' | 'T' | keyof Powers>(results: Record<Key, Float64Array>[], keys: Key[]): Upscale {
    const whole = emptyUpscale(this.count, this.dim);
    for (const key of keys) {
      const size = whole[key].length / this.count;
      this.parts.forEach(({ cells }, part) => {
        const [from, to] = [results[part][key], whole[key]];
        for (let k = 0; k < from.length; k++) to[cells[Math.floor(k / size)] * size + (k % size)] = from[k];
      });
    }
    return whole;
  }
}
