import { lanesOf, type Lanes, type LinearKernels } from '../../linalg/kernels.js';
import { Predictor } from './predictor.js';
import { levelsOf, type Integrator, type Stride } from './stride.js';

/** The unknowns x and the vector ∫ b·v at an accepted step. */
export interface Level {
  readonly x: Float64Array;
  readonly flux: Float64Array;
}

/** How a step (Δh, Δb) goes on from the one before (Δh₁, Δb₁). Under any linear law the last two are equal. */
export interface Continuation {
  /** ∫ Δh·Δb */
  readonly own: Lanes;
  /** ∫ Δh·Δb₁ */
  readonly onOldFlux: Lanes;
  /** ∫ Δh₁·Δb */
  readonly ofOldField: Lanes;
}

/** The accepted steps of a problem: x₁ and b₁ of the last, and x₂ and b₂ of the one before. Only `accept` advances it. */
export class History {
  /** ∫ b₁·v */
  readonly flux: Float64Array;
  /** ∫ (b₁ − b₂)·v. Only BDF2 keeps it. */
  private readonly fluxChange: Float64Array | undefined;
  private readonly predictor: Predictor;

  constructor(
    private readonly kernels: LinearKernels,
    private readonly size: number,
    free: number,
    integrator: Integrator,
  ) {
    this.flux = kernels.allocate(size);
    this.fluxChange = levelsOf(integrator) > 1 ? kernels.allocate(size) : undefined;
    this.predictor = new Predictor(kernels, size, free);
  }

  /** x₁ */
  get x(): Float64Array {
    return this.predictor.last;
  }

  /** x₂ */
  olderX(): Float64Array {
    return this.x.map((value, k) => value - this.predictor.change[k]);
  }

  /** Writes the first guess of the next step. */
  predict(x: Float64Array, stride: Stride): void {
    this.predictor.predict(x, stride);
  }

  /** Turns ∫ (b − b₁)·v into ∫ (b − b_old)·v, with b_old = b₁ + β (b₁ − b₂). */
  subtractTrend(change: Float64Array, { beta }: Stride): void {
    const { kernels, fluxChange } = this;
    if (fluxChange)
      kernels.combine(change, lanesOf(kernels.width, 1), change, lanesOf(kernels.width, -beta), fluxChange);
  }

  /** ∫ b_old·v for the function v of one unknown. */
  oldFlux(unknown: number, { beta }: Stride): Lanes {
    const { width } = this.kernels;
    const first = unknown * width;
    return this.flux
      .subarray(first, first + width)
      .map((flux, lane) => flux + beta * (this.fluxChange?.[first + lane] ?? 0));
  }

  /** Undefined unless the integrator is BDF2. */
  continuation({ x, flux }: Level): Continuation | undefined {
    const { kernels, size, fluxChange } = this;
    if (!fluxChange) return undefined;
    const [dx, dFlux] = [x.slice(), flux.slice()];
    const [one, minusOne] = [lanesOf(kernels.width, 1), lanesOf(kernels.width, -1)];
    kernels.combine(dx, one, x, minusOne, this.x);
    kernels.combine(dFlux, one, flux, minusOne, this.flux);
    return {
      own: kernels.dot(size, dx, dFlux),
      onOldFlux: kernels.dot(size, dx, fluxChange),
      ofOldField: kernels.dot(size, this.predictor.change, dFlux),
    };
  }

  /** ∫ h₁·b₁ */
  storedEnergy(): Lanes {
    return this.kernels.dot(this.size, this.x, this.flux);
  }

  accept({ x, flux }: Level): void {
    this.predictor.accept(x);
    this.acceptFlux(flux);
  }

  /** Oldest first. */
  save(): Level[] {
    const { flux, fluxChange } = this;
    const last = { x: this.x.slice(), flux: flux.slice() };
    return fluxChange ? [{ x: this.olderX(), flux: flux.map((value, k) => value - fluxChange[k]) }, last] : [last];
  }

  restore([oldest, ...later]: readonly Level[]): void {
    this.predictor.reset(oldest.x);
    this.acceptFlux(oldest.flux);
    for (const level of later) this.accept(level);
  }

  private acceptFlux(flux: Float64Array): void {
    const { kernels, fluxChange } = this;
    if (fluxChange) kernels.combine(fluxChange, lanesOf(kernels.width, 1), flux, lanesOf(kernels.width, -1), this.flux);
    this.flux.set(flux);
  }
}
