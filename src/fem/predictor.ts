import { lanesOf, type LinearKernels } from '../linalg/kernels.js';

const HIGHEST_ORDER = 4;

/**
 * Extrapolates the accepted steps by Newton's backward formula, x ≈ Σ ∇ᵏx. Each lane takes the order that would
 * have predicted its last step best, which is low after a jump or a knee and high where the field is smooth.
 */
export class Predictor {
  /** ∇ᵏx at the last accepted step. The field is at rest before t = 0. */
  private readonly differences: Float64Array[];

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

  predict(x: Float64Array): void {
    const { kernels, differences } = this;
    const one = lanesOf(kernels.width, 1);
    // Order k missed the last step by ∇ᵏ⁺¹x.
    const misses = differences.slice(1).map((difference) => kernels.dot(this.free, difference, difference));
    const orders = one.map((_, lane) => {
      const own = misses.map((miss, order) => miss[lane] * 1.1 ** order);
      return own.indexOf(Math.min(...own));
    });
    x.set(this.last);
    for (let k = 1; k <= Math.max(...orders); k++) {
      kernels.combine(
        x,
        one,
        x,
        orders.map((order) => Number(k <= order)),
        differences[k],
      );
    }
  }

  /** Starts again from x, as if the field had rested there. */
  reset(x: Float64Array): void {
    for (const difference of this.differences) difference.fill(0);
    this.last.set(x);
  }

  accept(x: Float64Array): void {
    const { kernels, differences } = this;
    const [one, minusOne] = [lanesOf(kernels.width, 1), lanesOf(kernels.width, -1)];
    // The new ∇ᵏ⁺¹x is the new ∇ᵏx less the old one, and takes the old one's storage.
    differences.unshift(...differences.splice(-1));
    differences[0].set(x);
    for (let k = 1; k < differences.length; k++) {
      kernels.combine(differences[k], one, differences[k - 1], minusOne, differences[k]);
    }
  }
}
