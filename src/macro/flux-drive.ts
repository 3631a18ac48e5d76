import { emptyUpscale, type CellSet, type Upscale } from '../cell/cell-set.js';
import type { Backend } from '../fem/backend.js';
import type { WeakForm } from '../fem/operators.js';
import type { Coupling } from '../fem/step/coupling.js';
import type { Level } from '../fem/step/history.js';
import { newton, type Iteration } from '../fem/step/newton.js';
import { Problem } from '../fem/step/problem.js';
import { strideOf, type Stride } from '../fem/step/stride.js';
import { Workspace } from '../fem/step/workspace.js';
import { makeLists, patternOfCliques, slotOf, withoutZeros, type Pattern } from '../linalg/sparse.js';

/** The cells' term of a problem whose unknowns are their fields H, [cell][dim]. */
class Response implements Coupling {
  readonly linear = false;
  last: Upscale;
  private stride = strideOf('backward-euler', NaN, 0);
  private newStep = true;

  constructor(
    private readonly cells: CellSet,
    private readonly pattern: Pattern,
    count: number,
    private readonly dim: number,
  ) {
    this.last = emptyUpscale(count, dim);
  }

  begin(stride: Stride): void {
    [this.stride, this.newStep] = [stride, true];
  }

  async addFlux(x: Float64Array, flux: Float64Array, accuracy: number): Promise<number> {
    const { stride, newStep } = this;
    this.last = await this.cells.solve({ ...stride, newStep, accuracy, wantTangent: true, H: x.slice() });
    this.newStep = false;
    this.last.B.forEach((B, k) => (flux[k] += B));
    return this.last.error;
  }

  addTangent(_: Float64Array, K: Float64Array): Promise<void> {
    const { dim, pattern, last } = this;
    for (let i = 0; i < last.B.length; i++)
      for (let c = 0; c <= i % dim; c++) K[slotOf(pattern, i, i - (i % dim) + c)] += last.T[i * dim + c];
    return Promise.resolve();
  }

  powers(): [number, number] {
    return [this.last.joule[0], this.last.magnetic[0]];
  }
}

/**
 * Imposes B on some cells, as a laboratory does. Their H is the minimum of Σ (W*(H) − B·H), which Newton's method finds
 * as it does for a coil under a voltage.
 */
export class FluxDrive {
  private readonly problem: Problem;
  private readonly response: Response;

  constructor(
    backend: Backend,
    cells: CellSet,
    count: number,
    dim: number,
    private readonly maxIterations: number,
  ) {
    const size = count * dim;
    const unknowns = makeLists(count, (add) => {
      for (let i = 0; i < size; i++) add(Math.floor(i / dim), i);
    });
    const pattern = patternOfCliques(size, unknowns);
    const zeros = new Float64Array(pattern.row.length);
    const none = withoutZeros(pattern, zeros);
    const form: WeakForm = {
      size,
      free: size,
      pattern,
      total: { M: none, C: none, nonlinear: [] },
      linearPart: () => zeros,
    };
    const workspace = new Workspace(backend, backend.scalar, form);
    this.response = new Response(cells, pattern, count, dim);
    this.problem = new Problem(workspace, workspace.newSolver(), 'backward-euler', this.response);
  }

  /** H and B of the step that was solved last, [cell][dim]. */
  get solution(): Record<'H' | 'B', Float64Array> {
    return { H: this.problem.x.slice(), B: this.response.last.B };
  }

  /** The cells are left for the caller to accept. */
  async solve(B: Float64Array, stride: Stride, tolerance: number): Promise<Iteration[]> {
    const { problem } = this;
    B.forEach((target, k) => problem.voltages.set(k, (target - problem.history.flux[k]) / stride.tau));
    await problem.begin(stride);
    return newton(problem, tolerance, this.maxIterations);
  }

  accept(): void {
    this.problem.accept();
  }

  save(): Level {
    return this.problem.history.save()[0];
  }

  restore(level: Level): void {
    this.problem.history.restore([level]);
  }
}
