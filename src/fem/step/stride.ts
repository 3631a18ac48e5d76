export type Integrator = 'backward-euler' | 'bdf2';

/** One time step, with ∂t y ≈ (y − y₁ − β (y₁ − y₂)) / τ from the last two accepted values. Times are in seconds. */
export interface Stride {
  readonly dt: number;
  readonly tau: number;
  readonly beta: number;
  /** The earlier steps say nothing of this one, as after a corner of a drive. */
  readonly afresh: boolean;
}

/** A step that grows by more than this would magnify the errors of the ones before: in its guess, and in BDF2 itself. */
const MOST_GROWTH = { guess: 5, bdf2: 1e3 };

/** The step of `dt` after one of `lastDt`, which is zero at a start or a corner. BDF2 starts with backward Euler. */
export function strideOf(integrator: Integrator, dt: number, lastDt: number): Stride {
  const afresh = dt > MOST_GROWTH.guess * lastDt;
  if (dt > MOST_GROWTH.bdf2 * lastDt || integrator === 'backward-euler') return { dt, tau: dt, beta: 0, afresh };
  const omega = dt / lastDt;
  return { dt, tau: (dt * (1 + omega)) / (1 + 2 * omega), beta: omega ** 2 / (1 + 2 * omega), afresh };
}

/** The same step by backward Euler. */
export const firstOrder = (stride: Stride): Stride => ({ ...stride, tau: stride.dt, beta: 0 });

/** ω, the length of a step of BDF2 over that of the one before. */
export const growthOf = ({ beta }: Stride): number => beta + Math.sqrt(beta * (beta + 1));

/** The accepted steps that a state holds. */
export const levelsOf = (integrator: Integrator): number => (integrator === 'bdf2' ? 2 : 1);
