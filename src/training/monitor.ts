import { CellFailure, pick, type Downscale, type Upscale } from '../cell/cell-set.js';
import { orderBySimilarity } from '../cell/grouping.js';
import type { Heat } from '../fem/medium.js';
import type { Losses } from '../fem/operators.js';
import type { DistributedCells, SavedCells } from '../ranks/distributed-cells.js';

/** ΔB stands for the voltage. */
export type Errors = Record<'B' | 'dB' | 'joule' | 'magnetic', number> & Partial<Record<keyof Heat, number>>;

export interface MonitorState {
  /** The cells that are followed. None until a field arrives. */
  sample: number[];
  /** Their last B, from the full cells and from the reduced. */
  exactB: Float64Array;
  reducedB: Float64Array;
  /** The mean size of each quantity, at each step of the last period. */
  sizes: Errors[];
  observed: Errors;
}

export interface SavedMonitor extends MonitorState {
  readonly twins: SavedCells;
}

/** A heat below this share of the total loss has its error measured against that share. */
const MINOR = 0.1;

const zeros = (): Errors => ({ B: 0, dB: 0, joule: 0, magnetic: 0 });

/**
 * Holds reduced cells against full twins of a few of them, which get the same H at every step and keep their own
 * history. An error is the mean over those cells of the difference's size, divided by the peak over the last period.
 * Errors of opposite sign cancel in a device's totals, but not here.
 */
export class Monitor {
  private state: MonitorState;
  private exact: Upscale | undefined;

  /** `cells` are the composite's numbers in the whole set. */
  constructor(
    readonly twins: DistributedCells,
    private readonly cells: readonly number[],
    private readonly dim: number,
    private readonly stepsPerPeriod: number,
  ) {
    const [exactB, reducedB] = [0, 1].map(() => new Float64Array(twins.count * dim));
    this.state = { sample: [], exactB, reducedB, sizes: [], observed: zeros() };
  }

  /** The largest errors so far. */
  get observed(): Errors {
    return this.state.observed;
  }

  /** Takes the twins through the step that all cells have just solved. */
  async solve(request: Downscale): Promise<void> {
    const { state, dim } = this;
    if (state.sample.length === 0) state.sample = this.choose(pick(request.H, dim, this.cells));
    const { sample } = state;
    if (sample.length === 0) return;
    this.exact = await this.twins
      .solve({ ...request, newStep: true, H: pick(request.H, dim, sample) })
      .catch((error: unknown) => {
        throw error instanceof CellFailure ? new CellFailure(error.message, sample[error.cell]) : error;
      });
  }

  /** Accepts that step, and compares. */
  async check(allB: Float64Array, powers: Losses): Promise<void> {
    const { state, dim, exact } = this;
    const { sample } = state;
    if (!exact) return;
    const losses = await this.twins.accept();

    const B = pick(allB, dim, sample);
    const minus = (a: Float64Array, b: Float64Array): Float64Array => a.map((value, k) => value - b[k]);
    const meanSize = (values: Float64Array): number => {
      const width = values.length / sample.length;
      return (
        sample.reduce((sum, _, k) => sum + Math.hypot(...values.subarray(k * width, (k + 1) * width)), 0) /
        sample.length
      );
    };
    const makesHeat = losses.hysteresis.some((power) => power > 0) || losses.excess.some((power) => power > 0);
    const pairs: Partial<Record<keyof Errors, Float64Array[]>> = {
      B: [exact.B, B],
      dB: [minus(exact.B, state.exactB), minus(B, state.reducedB)],
      joule: [exact.joule, pick(powers.joule, 1, sample)],
      magnetic: [exact.magnetic, pick(powers.magnetic, 1, sample)],
      ...(makesHeat && {
        hysteresis: [losses.hysteresis, pick(powers.hysteresis, 1, sample)],
        excess: [losses.excess, pick(powers.excess, 1, sample)],
      }),
    };
    const sizes = zeros();
    if (state.sizes.push(sizes) > this.stepsPerPeriod + 1) state.sizes.shift();
    for (const [name, [full, reduced]] of Object.entries(pairs) as [keyof Errors, Float64Array[]][]) {
      sizes[name] = meanSize(full);
      const sizeIn = (step: Errors): number =>
        name === 'hysteresis' || name === 'excess'
          ? Math.max(step[name] ?? 0, MINOR * ((step.hysteresis ?? 0) + (step.excess ?? 0) + step.joule))
          : step[name];
      const peak = state.sizes.reduce((most, earlier) => Math.max(most, sizeIn(earlier)), 1e-300);
      state.observed[name] = Math.max(state.observed[name] ?? 0, meanSize(minus(full, reduced)) / peak);
    }
    [state.exactB, state.reducedB] = [exact.B, B];
  }

  async save(): Promise<SavedMonitor> {
    return { ...structuredClone(this.state), twins: await this.twins.save() };
  }

  restore({ twins, ...state }: SavedMonitor): void {
    this.state = state;
    this.twins.restore(twins);
  }

  /** One cell from each group of similar ones. The group with the strongest field gives that very cell. */
  private choose(H: Float64Array): number[] {
    const { dim, cells } = this;
    const { count } = this.twins;
    if (H.every((value) => value === 0)) return [];
    const order = orderBySimilarity(H, dim, Math.ceil(cells.length / count));
    const strengths = order.map((cell) => Math.hypot(...H.subarray(cell * dim, (cell + 1) * dim)));
    const strongest = strengths.reduce((best, strength, k) => (strength > strengths[best] ? k : best), 0);
    return Array.from({ length: count }, (_, k) => {
      const [first, end] = [k, k + 1].map((bound) => Math.floor((bound * cells.length) / count));
      return cells[order[strongest >= first && strongest < end ? strongest : (first + end) >> 1]];
    });
  }
}
