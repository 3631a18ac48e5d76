import type { Lanes } from '../../linalg/kernels.js';
import type { LinearSolver, LinearSystem } from '../../linalg/solver.js';
import type { Coupling } from './coupling.js';
import type { Media } from './media.js';
import type { Ports } from './ports.js';
import type { Workspace } from './workspace.js';

/** The Hessian K of a problem: its assembly, its solves, and whether the last one still serves. */
export class Tangent {
  /** One Newton step solves the problem. */
  readonly constant: boolean;
  /** The τ of the last K, and whether its factor is still a good one for the field. */
  private last: { readonly tau: number; fits: boolean } | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly solver: LinearSolver,
    private readonly media: Media,
    private readonly ports: Ports,
    private readonly coupling?: Coupling,
  ) {
    this.constant = workspace.operators.total.nonlinear.length === 0 && (coupling?.linear ?? true);
    solver.expire();
  }

  get known(): boolean {
    return this.last !== undefined;
  }

  /** Each solve takes a fresh factor. */
  get direct(): boolean {
    return this.solver.direct;
  }

  /** The field has moved far from that of the last K. */
  outdate(): void {
    if (this.last) this.last.fits = false;
  }

  /** The problem takes its turn with the workspace. Others may have overwritten its factor meanwhile. */
  resume(): void {
    if (this.solver.factor.borrowed) this.outdate();
  }

  /** The workspace's residual has changed. */
  residualChanged(): void {
    this.solver.forget();
  }

  forget(): void {
    this.last = undefined;
    this.ports.forget();
    this.solver.expire();
  }

  /** About Rᵀ K⁻¹ R, the square of the error in the energy norm, if the last factor can tell. */
  estimate(): Lanes | undefined {
    return this.last?.fits ? this.solver.estimate(this.workspace.deficit) : undefined;
  }

  /** Takes the correction from the factor that `estimate` has just used, with no new K. */
  reuse(): void {
    this.workspace.correction.set(this.solver.estimated);
  }

  /** Computes Newton's correction −K⁻¹R at x; if asked, or if that comes cheap, also how the field follows the ports. */
  async solve(x: Float64Array, tau: number, target: LinearSystem['target'], withPorts: boolean): Promise<void> {
    const { workspace, solver, ports, last } = this;
    const { kernels, K, deficit, correction, scratch } = workspace;
    const unchanged = this.constant && last?.tau === tau && kernels.width === 1;
    if (!unchanged) {
      workspace.assemble(tau);
      this.media.addTangent(x, K);
      await this.coupling?.addTangent(x, K);
      if (this.constant) solver.expire();
    }
    const systems = !unchanged && (withPorts || solver.direct || !last?.fits) ? ports.systems() : [];
    scratch.set(deficit);
    solver.solve(K, [{ v: correction.fill(0), r: deficit, target }, ...systems], unchanged);
    deficit.set(scratch);
    ports.update(systems);
    this.last = { tau, fits: true };
  }
}
