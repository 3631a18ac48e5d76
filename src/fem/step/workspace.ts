import type { Factor } from '../../linalg/factor-kinds.js';
import { factorsFor } from '../../linalg/factor.js';
import { LinearSolver, SolverSpace } from '../../linalg/solver.js';
import type { Backend } from '../backend.js';
import type { Kernels } from '../kernels.js';
import type { WeakForm } from '../operators.js';

/** What problems of one structure share. They take turns with it, so its vectors belong to the one that ran last. */
export class Workspace {
  /** The tangent matrix, [entry][lane]. */
  readonly K: Float64Array;
  /** −R, the right-hand side of Newton's method. */
  readonly deficit: Float64Array;
  /** The change of the flux vector since the last accepted step. */
  readonly change: Float64Array;
  /** Newton's correction. */
  readonly correction: Float64Array;
  readonly scratch: Float64Array;
  /** One more vector for each port. */
  readonly portScratch: Float64Array[];
  private readonly solverSpace: SolverSpace;
  private readonly nextFactor: () => Factor;
  private linear: { tau: number; values: Float64Array } | undefined;

  constructor(
    backend: Backend,
    readonly kernels: Kernels,
    readonly operators: WeakForm,
    /** The unknowns among which alone the tangent depends on the field, if they are known. */
    varying?: ReadonlySet<number>,
  ) {
    const { pattern, free, size } = operators;
    const vector = (): Float64Array => kernels.allocate(size);
    this.K = kernels.allocate(pattern.row.length);
    [this.deficit, this.change, this.correction, this.scratch] = [vector(), vector(), vector(), vector()];
    this.portScratch = Array.from({ length: size - free }, vector);
    this.solverSpace = new SolverSpace(kernels, pattern, free);
    this.nextFactor = factorsFor(backend, kernels, pattern, free, varying);
  }

  newSolver(): LinearSolver {
    return new LinearSolver(this.solverSpace, this.nextFactor());
  }

  /** Starts the tangent with its linear part: K = M + τ C. */
  assemble(tau: number): void {
    const { kernels, operators, K } = this;
    if (this.linear?.tau !== tau) this.linear = { tau, values: operators.linearPart(tau) };
    kernels.broadcast(K, this.linear.values);
  }
}
