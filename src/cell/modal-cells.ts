import type { Powers } from '../fem/problem.js';
import { emptyUpscale, interleave, separate, type LocalCells, type Downscale, type Upscale } from './cell-set.js';
import type { ModalCell } from './model.js';

/** H, B and the modal amplitudes q of all cells. */
type State = Record<'H' | 'B' | 'q', Float64Array>;

/** What a time step of Δt does to each mode, and the tangent that follows. */
function stepOf(
  { dim, permeability, rates, couplings: f }: ModalCell,
  dt: number,
): { dt: number; decay: Float64Array; tangent: Float64Array } {
  const decay = rates.map((rate) => 1 / (1 + rate * dt));
  const tangent = permeability.map((mu, k) =>
    decay.reduce((sum, share, m) => sum - share * f[m * dim + Math.floor(k / dim)] * f[m * dim + (k % dim)], mu),
  );
  return { dt, decay, tangent };
}

/** Linear cells in their modes. Backward Euler gives q = (q_old − f·ΔH) / (1 + λ Δt). */
export class ModalCells implements LocalCells {
  readonly stateSize: number;
  private old: State;
  private now: State;
  private last: Upscale;
  private step: ReturnType<typeof stepOf> | undefined;

  constructor(
    private readonly model: ModalCell,
    private readonly count: number,
  ) {
    const zeros = (size: number): Float64Array => new Float64Array(count * size);
    const state = (): State => ({ H: zeros(model.dim), B: zeros(model.dim), q: zeros(model.rates.length) });
    this.stateSize = 2 * model.dim + model.rates.length;
    [this.old, this.now, this.last] = [state(), state(), emptyUpscale(count, model.dim)];
  }

  solve({ dt, H }: Downscale): Promise<Upscale> {
    const { dim, permeability, rates, couplings: f } = this.model;
    const { old, now } = this;
    const modes = rates.length;
    if (this.step?.dt !== dt) this.step = stepOf(this.model, dt);
    const { decay, tangent } = this.step;
    const { B, T, joule, magnetic } = (this.last = emptyUpscale(this.count, dim));
    for (let cell = 0; cell < this.count; cell++) {
      const first = cell * dim;
      for (let m = 0; m < modes; m++) {
        let q = old.q[cell * modes + m];
        for (let a = 0; a < dim; a++) q -= f[m * dim + a] * (H[first + a] - old.H[first + a]);
        now.q[cell * modes + m] = q *= decay[m];
        for (let a = 0; a < dim; a++) B[first + a] += f[m * dim + a] * q;
        joule[cell] += rates[m] * q * q;
      }
      // H·ΔB/Δt = P_eddy + P_mag
      magnetic[cell] = -joule[cell];
      for (let a = 0; a < dim; a++) {
        for (let c = 0; c < dim; c++) B[first + a] += permeability[a * dim + c] * H[first + c];
        magnetic[cell] += (H[first + a] * (B[first + a] - old.B[first + a])) / dt;
      }
      T.set(tangent, first * dim);
    }
    now.H.set(H);
    now.B.set(B);
    return Promise.resolve(this.last);
  }

  save(): Float64Array {
    return interleave(this.count, [this.old.H, this.old.B, this.old.q]);
  }

  restore(states: Float64Array): void {
    const [H, B, q] = separate(states, [this.model.dim, this.model.dim, this.model.rates.length]);
    this.old = { H, B, q };
  }

  accept(): Promise<Powers> {
    [this.old, this.now] = [this.now, this.old];
    return Promise.resolve(this.last);
  }
}
