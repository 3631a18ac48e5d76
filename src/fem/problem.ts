import { lanesOf, type Lanes } from '../linalg/kernels.js';
import type { LinearSolver, LinearSystem } from '../linalg/solver.js';
import { computeFlux, joulePower } from './operators.js';
import { Predictor } from './predictor.js';
import { levelsOf, strideOf, type Integrator, type Stride } from './stride.js';
import type { Workspace } from './workspace.js';

/** Joule and magnetic power, for each lane, cell or region. */
export interface Powers {
  readonly joule: Float64Array;
  readonly magnetic: Float64Array;
}

/** A term of the weak form whose law is solved for elsewhere: the composites of a device. */
export interface Coupling {
  /** Its flux is an affine function of x, and its tangent is exact and depends on τ alone. */
  readonly linear: boolean;
  begin(stride: Stride): void;
  /** Adds ∫ B·v, to about a relative `accuracy`. Returns the relative error that is left in it. */
  addFlux(x: Float64Array, flux: Float64Array, accuracy: number): Promise<number>;
  /** Adds ∫ (∂B/∂H) u·v at the field of the last `addFlux`. */
  addTangent(x: Float64Array, K: Float64Array): Promise<void>;
  /** Its total Joule and magnetic power at that field. */
  powers(): [number, number];
}

/** The unknowns x and the vector ∫ b·v at an accepted step. */
export interface Level {
  readonly x: Float64Array;
  readonly flux: Float64Array;
}

/** The error allowed in the sensitivities. It enters the tangent squared, and never the residual. */
const SENSITIVITY_ERROR = 0.03;
/** The relative move of the ports that calls for a new tangent. */
const FAR = 0.02;

/**
 * One time step after another, for a device or for a batch of cells in lanes. A step is the minimum of
 * Π(x) = ∫ w*(h) − ∫ b_old·h + τ/2 ∫ ρ |curl h|² − τ Σ U I over the free unknowns, whose gradient is R and Hessian K.
 * Here b_old = b₁ + β (b₁ − b₂): see `Stride`.
 */
export class Problem {
  readonly x: Float64Array;
  /** ∂²Π/∂u² over the ports u with the free unknowns at their minimum, as [port][port] lanes. */
  readonly portTangent: Lanes[] = [];
  /** The relative error that the coupling reported last. */
  couplingError = 0;
  stride = strideOf('backward-euler', NaN, 0);
  /** The unknown current of a coil → the voltage U that drives it. For a lone problem. */
  readonly voltages = new Map<number, number>();
  /** ∫ b·v at x, and at the last accepted step. */
  private readonly flux: Float64Array;
  private readonly oldFlux: Float64Array;
  /** Its change in that step. Only BDF2 keeps it. */
  private readonly fluxChange: Float64Array | undefined;
  /** ∂x/∂u for each port u: −K⁻¹G in the free rows. */
  private readonly sensitivities: Float64Array[];
  private readonly predictor: Predictor;
  private readonly one: Lanes;
  private readonly minusOne: Lanes;
  /** Δh·Δb of the step in hand, and the largest of recent steps. */
  private energy: Lanes;
  private peakEnergy: Lanes;
  /** The τ of the last tangent. */
  private tangentTau = NaN;
  /** A step is begun, and not accepted. */
  private pending = false;
  /** The solver's factor is a good one for x. */
  private factorFits = false;

  constructor(
    readonly workspace: Workspace,
    readonly solver: LinearSolver,
    integrator: Integrator,
    readonly coupling?: Coupling,
  ) {
    const { kernels, operators } = workspace;
    const { free, size } = operators;
    const vector = (): Float64Array => kernels.allocate(operators.size);
    [this.x, this.flux, this.oldFlux] = [vector(), vector(), vector()];
    this.fluxChange = levelsOf(integrator) > 1 ? vector() : undefined;
    this.sensitivities = Array.from({ length: size - free }, vector);
    this.forgetTangent();
    this.predictor = new Predictor(kernels, operators.size, free);
    [this.one, this.minusOne] = [lanesOf(kernels.width, 1), lanesOf(kernels.width, -1)];
    this.energy = this.peakEnergy = lanesOf(kernels.width, 0);
  }

  get width(): number {
    return this.workspace.kernels.width;
  }

  /** One Newton step solves it. */
  get linear(): boolean {
    return this.workspace.operators.total.nonlinear.length === 0 && (this.coupling?.linear ?? true);
  }

  get oldX(): Float64Array {
    return this.predictor.last;
  }

  /** x₂, the accepted x before that. */
  olderX(): Float64Array {
    return this.oldX.map((value, k) => value - this.predictor.change[k]);
  }

  /** Over the free unknowns. */
  dot(a: Float64Array, b: Float64Array): Lanes {
    return this.workspace.kernels.dot(this.workspace.operators.free, a, b);
  }

  /** Starts a step from the accepted ones. Anything tried since then is forgotten. */
  async begin(stride: Stride): Promise<void> {
    // A step that failed may have left anything in the tangent.
    if (this.pending) this.forgetTangent();
    [this.stride, this.pending] = [stride, true];
    this.coupling?.begin(stride);
    this.predictor.predict(this.x, stride);
    if (Number.isNaN(this.tangentTau)) {
      await this.evaluate(1);
      await this.solveTangent(() => Infinity, true);
    }
    this.factorFits = false;
  }

  /** Sets the ports, [port] lanes. The field follows along the tangent: a bare jump would saturate the iron falsely. */
  drive(values: readonly Lanes[]): void {
    const { kernels, operators } = this.workspace;
    const [moved, reached] = [0, 1].map(() => lanesOf(this.width, 0));
    values.forEach((value, port) => {
      const first = (operators.free + port) * this.width;
      const jump = value.map((wanted, lane) => wanted - this.x[first + lane]);
      kernels.combine(this.x, this.one, this.x, jump, this.sensitivities[port]);
      this.x.set(value, first);
      jump.forEach((step, lane) => {
        moved[lane] += step ** 2;
        reached[lane] += value[lane] ** 2;
      });
    });
    // The field in a sheet may follow the tangent exactly, with no residual to show that the tangent has changed.
    if (this.solver.factor.borrowed || moved.some((square, lane) => square > FAR ** 2 * reached[lane]))
      this.factorFits = false;
  }

  /** Adds α times Newton's correction to x. */
  advance(alpha: Lanes): void {
    this.workspace.kernels.combine(this.x, this.one, this.x, alpha, this.workspace.correction);
  }

  /** Computes the residual R = ∫ (b − b_old)·v + τ (C x − U). */
  async evaluate(accuracy: number): Promise<void> {
    const { kernels, operators, change, deficit } = this.workspace;
    const { x, flux, fluxChange, one, minusOne } = this;
    const { tau, beta } = this.stride;
    computeFlux(kernels, operators.total, x, flux);
    if (this.coupling) this.couplingError = await this.coupling.addFlux(x, flux, accuracy);
    kernels.combine(change, one, flux, minusOne, this.oldFlux);
    const before = kernels.dot(operators.size, this.oldX, change);
    const stored = kernels.dot(operators.size, x, flux);
    // The share of the stored energy keeps the scale above round-off when the field barely moves.
    this.energy = kernels.dot(operators.size, x, change).map((now, lane) => now - before[lane] + 1e-6 * stored[lane]);
    if (fluxChange) kernels.combine(change, one, change, lanesOf(this.width, -beta), fluxChange);
    kernels.combine(deficit, minusOne, change, lanesOf(this.width, 0), change);
    kernels.addProduct(deficit, -tau, operators.total.C, x);
    for (const [unknown, voltage] of this.voltages) deficit[unknown] += tau * voltage;
    this.solver.forget();
  }

  /** The square of the size of a step in the energy norm, against which errors are measured. */
  scale(): Lanes {
    return this.energy.map((energy, lane) => Math.max(energy, this.peakEnergy[lane], 1e-300));
  }

  /** About Rᵀ K⁻¹ R, the square of the error in the energy norm, if the solver can tell without a new tangent. */
  estimate(): Lanes | undefined {
    return this.factorFits ? this.solver.estimate(this.workspace.deficit) : undefined;
  }

  /** Takes the correction from the factor that `estimate` has just used, with no new tangent. */
  reuseTangent(): void {
    this.workspace.correction.set(this.solver.estimated);
  }

  /** Computes Newton's correction −K⁻¹R; if asked, or if that comes cheap, also the sensitivities and the port tangent. */
  async solveTangent(target: LinearSystem['target'], withPorts: boolean): Promise<void> {
    const { kernels, operators, K, deficit, correction, scratch, portScratch } = this.workspace;
    const unchanged = this.linear && this.tangentTau === this.stride.tau && this.width === 1;
    if (!unchanged) {
      this.workspace.assemble(this.stride.tau, this.x);
      await this.coupling?.addTangent(this.x, K);
      if (this.linear) this.solver.expire();
    }
    const needsPorts = !unchanged && (withPorts || this.solver.direct || !this.factorFits);
    const ports = (needsPorts ? this.sensitivities : []).map((v, port): LinearSystem => {
      const r = portScratch[port];
      kernels.multiply(r, operators.pattern, K, v);
      const energy = kernels.dot(operators.size, v, r);
      const known = this.portTangent.at(port * (portScratch.length + 1));
      kernels.combine(r, this.minusOne, r, lanesOf(this.width, 0), r);
      return {
        v,
        r,
        target: (_, lane) =>
          SENSITIVITY_ERROR ** 2 * (known ? Math.min(energy[lane], known[lane]) : 1e-8 * energy[lane]),
      };
    });
    scratch.set(deficit);
    this.solver.solve(K, [{ v: correction.fill(0), r: deficit, target }, ...ports], unchanged);
    deficit.set(scratch);
    ports.forEach(({ v }, a) => {
      ports.slice(0, a + 1).forEach(({ r }, b) => {
        const entry = kernels.dot(operators.size, v, r).map((value) => -value);
        this.portTangent[a * ports.length + b] = this.portTangent[b * ports.length + a] = entry;
      });
    });
    this.tangentTau = this.stride.tau;
    this.factorFits = true;
  }

  /** ∂Π/∂u at the minimum, to first order in R: τ times a coil's voltage, or the cell's volume times B − B_old. */
  reaction(port: number): Lanes {
    const { kernels, operators, deficit } = this.workspace;
    return kernels.dot(operators.size, this.sensitivities[port], deficit).map((value) => -value);
  }

  /** ∫ b_old·∂h/∂u */
  oldPortFlux(port: number): Lanes {
    const first = (this.workspace.operators.free + port) * this.width;
    return this.oldFlux
      .subarray(first, first + this.width)
      .map((flux, lane) => flux + this.stride.beta * (this.fluxChange?.[first + lane] ?? 0));
  }

  /** ∫ ρ |j|² and ∫ h·(b − b_old)/τ at the last evaluation. */
  powers(): Powers {
    const { kernels, operators, change, scratch } = this.workspace;
    return {
      joule: joulePower(kernels, operators.total, this.x, scratch),
      magnetic: kernels.dot(operators.size, this.x, change).map((work) => work / this.stride.tau),
    };
  }

  /** ∫ h·b at the last accepted step. */
  storedEnergy(): Lanes {
    return this.workspace.kernels.dot(this.workspace.operators.size, this.oldX, this.oldFlux);
  }

  /** The accepted state, oldest first. A coupling's share of the flux cannot be computed again from x. */
  save(): Level[] {
    const { oldFlux, fluxChange } = this;
    const last = { x: this.oldX.slice(), flux: oldFlux.slice() };
    return fluxChange ? [{ x: this.olderX(), flux: oldFlux.map((flux, k) => flux - fluxChange[k]) }, last] : [last];
  }

  restore(levels: readonly { x: Float64Array; flux?: Float64Array }[]): void {
    levels.forEach(({ x, flux }, k) => {
      if (k === 0) this.predictor.reset(x);
      else this.predictor.accept(x);
      if (flux) this.flux.set(flux);
      else computeFlux(this.workspace.kernels, this.workspace.operators.total, this.oldX, this.flux);
      this.acceptFlux();
    });
  }

  accept(): void {
    this.predictor.accept(this.x);
    this.acceptFlux();
    this.pending = false;
    // It fades, so that the jump to a bias does not loosen the test on the ripple that follows.
    this.peakEnergy = this.scale().map((energy) => 0.95 * energy);
  }

  private acceptFlux(): void {
    const { flux, oldFlux, fluxChange, one, minusOne } = this;
    if (fluxChange) this.workspace.kernels.combine(fluxChange, one, flux, minusOne, oldFlux);
    oldFlux.set(flux);
  }

  private forgetTangent(): void {
    const { width } = this;
    const { free } = this.workspace.operators;
    this.sensitivities.forEach((v, port) => v.fill(0).fill(1, (free + port) * width, (free + port + 1) * width));
    this.portTangent.length = 0;
    [this.tangentTau, this.factorFits] = [NaN, false];
    this.solver.expire();
  }
}
