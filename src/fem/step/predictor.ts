import { lanesOf, type LinearKernels } from '../../linalg/kernels.js';
import type { Stride } from './stride.js';

const HIGHEST_ORDER = 4;

/**
 * Extrapolates the accepted steps by Newton's backward formula, x ≈ Σ s_k ∇ᵏx, where the s_k rescale the differences to
 * a step of another length. Each lane takes the order that would have predicted its last step best, which is low after
 * a jump or a knee and high where the field is smooth.
 */
export class Predictor {
  /** ∇ᵏx at the last accepted step. The field is at rest before t = 0. */
  private readonly differences: Float64Array[];
  /** How long before the last accepted step each earlier one lies. Empty if that is not known. */
  private ages: number[] = [];
  /** The ages and the s_k for the step in hand. */
  private next: { ages: number[]; scales: number[] } = { ages: [], scales: [] };

  constructor(
    private readonly kernels: LinearKernels,
    size: number,
    private readonly free: number,
  ) {
    this.differences = Array.from({ length: HIGHEST_ORDER + 2 }, () => kernels.allocate(size));
  }

  /** The last accepted x. */
  get last(): Float64Array {
    return this.differences[0];
  }

  /** Its change from the one before. */
  get change(): Float64Array {
    return this.differences[1];
  }

  predict(x: Float64Array, { dt, afresh }: Stride): void {
    const { kernels, differences } = this;
    const even = Array.from({ length: HIGHEST_ORDER }, (_, k) => (k + 1) * dt);
    const before = afresh || this.ages.length === 0 ? even : this.ages;
    const ages = before.map((_, k) => dt + (k > 0 ? before[k - 1] : 0));
    const scales = [1];
    ages.forEach((age, k) => scales.push(afresh ? 0 : (scales[k] * age) / before[k]));
    this.next = { ages, scales };
    x.set(this.last);
    if (afresh) return;

    const one = lanesOf(kernels.width, 1);
    // Order k missed the last step by ∇ᵏ⁺¹x.
    const misses = differences.slice(1).map((difference) => kernels.dot(this.free, difference, difference));
    const orders = one.map((_, lane) => {
      const own = misses.map((miss, order) => miss[lane] * 1.1 ** order * Math.max(1, scales[order]));
      return own.indexOf(Math.min(...own));
    });
    for (let k = 1; k <= Math.max(...orders); k++) {
      const weights = orders.map((order) => (k <= order ? scales[k] : 0));
      kernels.combine(x, one, x, weights, differences[k]);
    }
  }

  /** Starts again from x, as if the field had rested there. */
  reset(x: Float64Array): void {
    for (const difference of this.differences) difference.fill(0);
    this.last.set(x);
    this.ages = [];
    this.next = { ages: [], scales: [] };
  }

  accept(x: Float64Array): void {
    const { kernels, differences, next } = this;
    const one = lanesOf(kernels.width, 1);
    // The new ∇ᵏ⁺¹x is the new ∇ᵏx less the old one, and takes the old one's storage.
    differences.unshift(...differences.splice(-1));
    differences[0].set(x);
    for (let k = 1; k < differences.length; k++) {
      const scale = lanesOf(kernels.width, -(next.scales.at(k - 1) ?? 1));
      kernels.combine(differences[k], one, differences[k - 1], scale, differences[k]);
    }
    this.ages = next.ages;
  }
}
