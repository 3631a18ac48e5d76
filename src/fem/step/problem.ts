import { lanesOf, type Lanes } from '../../linalg/kernels.js';
import type { LinearSolver, LinearSystem } from '../../linalg/solver.js';
import type { Heat, Term } from '../medium.js';
import { joulePower, type Powers } from '../operators.js';
import type { Coupling } from './coupling.js';
import { History } from './history.js';
import { Media } from './media.js';
import { Ports } from './ports.js';
import { strideOf, type Integrator, type Stride } from './stride.js';
import { Tangent } from './tangent.js';
import type { Workspace } from './workspace.js';

/**
 * One time step after another, for a device or for a batch of cells in lanes. A step is the minimum of
 * Π(x) = ∫ w*(h) − ∫ b_old·h + τ/2 ∫ ρ |curl h|² − τ Σ U I over the free unknowns, whose gradient is R and Hessian K.
 * Here b_old = b₁ + β (b₁ − b₂): see `Stride`.
 */
export class Problem {
  readonly x: Float64Array;
  readonly history: History;
  readonly media: Media;
  readonly ports: Ports;
  readonly tangent: Tangent;
  /** The relative error that the coupling reported last. */
  couplingError = 0;
  stride = strideOf('backward-euler', NaN, 0);
  /** The unknown current of a coil → the voltage U that drives it. For a lone problem. */
  readonly voltages = new Map<number, number>();
  /** ∫ b·v at x. */
  readonly flux: Float64Array;
  private readonly one: Lanes;
  private readonly minusOne: Lanes;
  /** Δh·Δb of the step in hand, and the largest of recent steps. */
  private energy: Lanes;
  private peakEnergy: Lanes;
  /** A step is begun, and not accepted. */
  private pending = false;

  constructor(
    readonly workspace: Workspace,
    solver: LinearSolver,
    integrator: Integrator,
    readonly coupling?: Coupling,
  ) {
    const { kernels, operators } = workspace;
    [this.x, this.flux] = [kernels.allocate(operators.size), kernels.allocate(operators.size)];
    this.history = new History(kernels, operators.size, operators.free, integrator);
    this.media = new Media(kernels, operators.total);
    this.ports = new Ports(workspace);
    this.tangent = new Tangent(workspace, solver, this.media, this.ports, coupling);
    [this.one, this.minusOne] = [lanesOf(kernels.width, 1), lanesOf(kernels.width, -1)];
    this.energy = this.peakEnergy = lanesOf(kernels.width, 0);
  }

  get width(): number {
    return this.workspace.kernels.width;
  }

  /** Over the free unknowns. */
  dot(a: Float64Array, b: Float64Array): Lanes {
    return this.workspace.kernels.dot(this.workspace.operators.free, a, b);
  }

  /** Starts a step from the accepted ones. Anything tried since then is forgotten. */
  async begin(stride: Stride): Promise<void> {
    // A step that failed may have left anything in the tangent.
    if (this.pending) this.tangent.forget();
    [this.stride, this.pending] = [stride, true];
    this.coupling?.begin(stride);
    this.history.predict(this.x, stride);
    if (!this.tangent.known) {
      await this.evaluate(1);
      await this.correct(() => Infinity, true);
    }
    this.tangent.outdate();
  }

  /** Sets the ports, [port] lanes. */
  drive(values: readonly Lanes[]): void {
    this.tangent.resume();
    // The field in a sheet may follow the tangent exactly, with no residual to show that the tangent has changed.
    if (this.ports.move(this.x, values)) this.tangent.outdate();
  }

  /** Computes the residual R = ∫ (b − b_old)·v + τ (C x − U). */
  async evaluate(accuracy: number): Promise<void> {
    const { kernels, operators, change, deficit } = this.workspace;
    const { x, flux, history, stride, one, minusOne } = this;
    this.media.flux(operators.total, x, stride.dt, flux);
    if (this.coupling) this.couplingError = await this.coupling.addFlux(x, flux, accuracy);
    kernels.combine(change, one, flux, minusOne, history.flux);
    const before = kernels.dot(operators.size, history.x, change);
    const stored = kernels.dot(operators.size, x, flux);
    // The share of the stored energy keeps the scale above round-off when the field barely moves.
    this.energy = kernels.dot(operators.size, x, change).map((now, lane) => now - before[lane] + 1e-6 * stored[lane]);
    history.subtractTrend(change, stride);
    kernels.combine(deficit, minusOne, change, lanesOf(this.width, 0), change);
    kernels.addProduct(deficit, -stride.tau, operators.total.C, x);
    for (const [unknown, voltage] of this.voltages) deficit[unknown] += stride.tau * voltage;
    this.tangent.residualChanged();
  }

  /** Computes Newton's correction: see `Tangent.solve`. */
  correct(target: LinearSystem['target'], withPorts: boolean): Promise<void> {
    return this.tangent.solve(this.x, this.stride.tau, target, withPorts);
  }

  /** Adds α times Newton's correction to x. */
  advance(alpha: Lanes): void {
    this.workspace.kernels.combine(this.x, this.one, this.x, alpha, this.workspace.correction);
  }

  /** The square of the size of a step in the energy norm, against which errors are measured. */
  scale(): Lanes {
    return this.energy.map((energy, lane) => Math.max(energy, this.peakEnergy[lane], 1e-300));
  }

  /** ∫ ρ |j|² and ∫ h·(b − b_old)/τ at the last evaluation. */
  powers(): Powers {
    const { kernels, operators, change, scratch } = this.workspace;
    return {
      joule: joulePower(kernels, operators.total, this.x, scratch),
      magnetic: kernels.dot(operators.size, this.x, change).map((work) => work / this.stride.tau),
    };
  }

  /** Gives the heat of each nonlinear term. */
  accept(): Map<Term, Heat | undefined> {
    this.history.accept(this);
    this.pending = false;
    // It fades, so that the jump to a bias does not loosen the test on the ripple that follows.
    this.peakEnergy = this.scale().map((energy) => 0.95 * energy);
    return this.media.accept(this.x, this.stride.dt);
  }
}
