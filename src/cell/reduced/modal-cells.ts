import type { Losses } from '../../fem/operators.js';
import { levelsOf, type Integrator } from '../../fem/step/stride.js';
import {
  emptyUpscale,
  interleave,
  separate,
  withoutHeat,
  type LocalCells,
  type Downscale,
  type Upscale,
} from '../cell-set.js';
import type { ModalCell } from '../model.js';

/** What a time step does to each mode, and the tangent that follows. */
function stepOf(
  { dim, permeability, rates, couplings: f }: ModalCell,
  tau: number,
): { tau: number; decay: Float64Array; tangent: Float64Array } {
  const decay = rates.map((rate) => 1 / (1 + rate * tau));
  const tangent = permeability.map((mu, k) =>
    decay.reduce((sum, share, m) => sum - share * f[m * dim + Math.floor(k / dim)] * f[m * dim + (k % dim)], mu),
  );
  return { tau, decay, tangent };
}

/** Linear cells in their modes. A step gives q = (q_old − f·(H − H_old)) / (1 + λ τ). */
export class ModalCells implements LocalCells {
  readonly stateSize: number;
  /** A level holds H, B and the amplitudes q of each cell. These are the accepted ones, oldest first. */
  private levels: Float64Array[];
  private now: Float64Array;
  private readonly size: number;
  private last: Upscale;
  private step: ReturnType<typeof stepOf> | undefined;

  constructor(
    private readonly model: ModalCell,
    private readonly count: number,
    integrator: Integrator,
  ) {
    this.size = 2 * model.dim + model.rates.length;
    this.now = new Float64Array(count * this.size);
    this.levels = Array.from({ length: levelsOf(integrator) }, () => this.now.slice());
    this.stateSize = this.levels.length * this.size;
    this.last = emptyUpscale(count, model.dim);
  }

  solve({ tau, beta, H }: Downscale): Promise<Upscale> {
    const { dim, permeability, rates, couplings: f } = this.model;
    const { levels, now, size } = this;
    const latest = levels[levels.length - 1];
    const old = beta === 0 ? latest : latest.map((value, k) => value + beta * (value - levels[0][k]));
    if (this.step?.tau !== tau) this.step = stepOf(this.model, tau);
    const { decay, tangent } = this.step;
    const { B, T, joule, magnetic } = (this.last = emptyUpscale(this.count, dim));
    for (let cell = 0; cell < this.count; cell++) {
      const first = cell * dim;
      const own = cell * size;
      for (let m = 0; m < rates.length; m++) {
        let q = old[own + 2 * dim + m];
        for (let a = 0; a < dim; a++) q -= f[m * dim + a] * (H[first + a] - old[own + a]);
        now[own + 2 * dim + m] = q *= decay[m];
        for (let a = 0; a < dim; a++) B[first + a] += f[m * dim + a] * q;
        joule[cell] += rates[m] * q * q;
      }
      // H·∂t B = P_eddy + P_mag
      magnetic[cell] = -joule[cell];
      for (let a = 0; a < dim; a++) {
        for (let c = 0; c < dim; c++) B[first + a] += permeability[a * dim + c] * H[first + c];
        magnetic[cell] += (H[first + a] * (B[first + a] - old[own + dim + a])) / tau;
        now[own + a] = H[first + a];
        now[own + dim + a] = B[first + a];
      }
      T.set(tangent, first * dim);
    }
    return Promise.resolve(this.last);
  }

  save(): Float64Array {
    return interleave(this.count, this.levels);
  }

  restore(states: Float64Array): void {
    this.levels = separate(
      states,
      this.levels.map(() => this.size),
    );
  }

  accept(): Promise<Losses> {
    [this.now, ...this.levels] = [...this.levels, this.now];
    return Promise.resolve(withoutHeat(this.last));
  }
}
