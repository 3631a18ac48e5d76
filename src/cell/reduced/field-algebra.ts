import type { Backend } from '../../fem/backend.js';
import type { Operators } from '../../fem/operators.js';
import { factorsFor } from '../../linalg/factor.js';
import { lanesOf } from '../../linalg/kernels.js';
import type { SparseMatrix } from '../../linalg/sparse.js';

/** z = A⁻¹ r */
type Inverse = (r: Float64Array, z?: Float64Array) => Float64Array;

/** Linear algebra on the fields of one linear cell, for building reduced bases. */
export class FieldAlgebra {
  /** The magnetostatic solution for a unit H along each axis. */
  readonly statics: Float64Array[];
  /** The M-orthogonal projection on periodic gradients of a field x, given M x. */
  readonly gradientOf: Inverse;

  constructor(
    private readonly backend: Backend,
    readonly operators: Operators,
  ) {
    const { size, free, space } = operators;
    this.gradientOf = this.inverse(space.potentialCount, 0);
    this.statics = Array.from({ length: size - free }, (_, a) =>
      this.removeGradient(new Float64Array(size).fill(1, free + a, free + a + 1)),
    );
  }

  dot(x: Float64Array, y: Float64Array): number {
    return this.backend.scalar.dot(this.operators.size, x, y)[0];
  }

  /** x = a x + b y */
  update(x: Float64Array, a: number, b = 0, y = x): Float64Array {
    this.backend.scalar.combine(x, lanesOf(1, a), x, lanesOf(1, b), y);
    return x;
  }

  /** y = A x */
  times(A: SparseMatrix, x: Float64Array, y: Float64Array = new Float64Array(x.length)): Float64Array {
    this.backend.scalar.addProduct(y.fill(0), 1, A, x);
    return y;
  }

  /** The inverse of M + τ C on its first unknowns. */
  inverse(unknowns: number, tau: number): Inverse {
    const { backend, operators } = this;
    const factor = factorsFor(backend, backend.scalar, operators.pattern, unknowns)();
    if (!factor.factorise(operators.linearPart(tau), lanesOf(1, 1))) {
      throw new Error(`${operators.space.domain.topology.mesh.source}: the cell's matrix is singular.`);
    }
    return (r, z = new Float64Array(r.length)) => {
      factor.solve([z.fill(0)], [r]);
      return z;
    };
  }

  removeGradient(x: Float64Array): Float64Array {
    return this.update(x, 1, -1, this.gradientOf(this.times(this.operators.total.M, x)));
  }
}
