import { lanesOf, type Lanes } from '../../linalg/kernels.js';
import type { Problem } from './problem.js';

/** One row of a step's record: the residual, and the factor applied to the correction that followed (0 after the last). */
export interface Iteration {
  readonly residual: number;
  readonly relaxation: number;
}

/** Newton's method gave up in this lane. */
export class Divergence extends Error {
  constructor(
    message: string,
    readonly lane: number,
  ) {
    super(message);
  }
}

export function giveUp(errors: Lanes, iterations: number): never {
  const worst = Math.max(...errors);
  if (!Number.isFinite(worst)) {
    throw new Divergence(
      'its field is not finite',
      errors.findIndex((error) => !Number.isFinite(error)),
    );
  }
  const reason = `its relative residual is still ${worst.toExponential(1)} after ${iterations} Newton iteration(s)`;
  throw new Divergence(reason, errors.indexOf(worst));
}

/** How well the cells are solved at the predicted field, which the first macro correction will change anyway. */
const FIRST_ACCURACY = 1e-3;

/**
 * Moves along the correction d to near the minimum of Π, and returns the factors.
 * It searches on the slope R·d, which rises since Π is convex, and which round-off spares longer than Π itself.
 */
async function lineSearch(problem: Problem, decrement: Lanes, tolerance: number, accuracy: number): Promise<Lanes> {
  const { deficit, correction } = problem.workspace;
  const scale = problem.scale();
  const errorBefore = problem.couplingError;
  const brackets = Array.from(decrement, (value) => ({ low: 0, lowSlope: -value, high: 1, highSlope: NaN }));
  let alpha = lanesOf(problem.width, 0);
  let next = lanesOf(problem.width, 1);
  for (let trial = 0; trial < 30 && next.some((value, lane) => value !== alpha[lane]); trial++) {
    problem.advance(next.map((value, lane) => value - alpha[lane]));
    alpha = next;
    await problem.evaluate(accuracy);
    const uncertainty = 0.1 * tolerance + errorBefore + problem.couplingError;
    next = problem.dot(deficit, correction).map((descent, lane) => {
      const bracket = brackets[lane];
      const noise = uncertainty * Math.sqrt(decrement[lane] * scale[lane]);
      if (-descent > 0.1 * decrement[lane] + noise) [bracket.high, bracket.highSlope] = [alpha[lane], -descent];
      else if (alpha[lane] < 1 && descent > 0.2 * decrement[lane] + noise)
        [bracket.low, bracket.lowSlope] = [alpha[lane], -descent];
      else return alpha[lane];
      const secant = bracket.lowSlope / (bracket.lowSlope - bracket.highSlope);
      return bracket.low + (bracket.high - bracket.low) * Math.min(Math.max(secant, 0.1), 0.9);
    });
  }
  return alpha;
}

/**
 * Newton's method with a line search, until the error in the energy norm is below `tolerance` times the size of a step.
 * With a coupling, that error covers both scales, and the cells are solved only as well as each iteration needs.
 */
export async function newton(problem: Problem, tolerance: number, mostIterations: number): Promise<Iteration[]> {
  const { deficit, correction } = problem.workspace;
  const history: Iteration[] = [];
  // Under a voltage the first guess may not have moved at all, and then the error is the whole step.
  const shareOf = (square: number, scale: number): number =>
    Math.sqrt(Math.abs(square) / Math.max(Math.abs(square), scale));
  const relative = (squares: Lanes): Lanes => {
    const scale = problem.scale();
    return squares.map((square, lane) => Math.max(shareOf(square, scale[lane]), problem.couplingError));
  };
  await problem.evaluate(Math.max(FIRST_ACCURACY, tolerance));
  for (let moved = 0; ;) {
    const estimate = problem.tangent.estimate();
    let reuse = false;
    if (estimate) {
      const errors = relative(estimate);
      const residual = Math.max(...errors);
      if (residual <= tolerance) return [...history, { residual, relaxation: 0 }];
      if (history.length >= mostIterations || !Number.isFinite(residual)) giveUp(errors, history.length);
      // With the old tangent the error shrinks about as it last did. That is cheaper, if two such steps will finish.
      const contraction = residual / (history.at(-1)?.residual ?? Infinity);
      reuse =
        problem.tangent.direct &&
        !problem.coupling &&
        residual * (2 * contraction) ** 2 < tolerance &&
        residual < 1e3 * tolerance;
    }

    // An iterative solve need not beat the error e² that the nonlinearity will leave. A lone problem can afford to.
    const scale = problem.scale();
    const forcing = problem.width === 1 ? 1e-3 : 1;
    if (reuse) problem.tangent.reuse();
    else
      await problem.correct((square, lane) => {
        const e = shareOf(square, scale[lane]);
        return Math.max(square, scale[lane]) * Math.max(tolerance * forcing, Math.min(0.1, forcing * e) * e) ** 2;
      }, moved > 0.03);
    const decrement = problem.dot(deficit, correction);
    const residual = Math.max(...relative(decrement));
    if (!Number.isFinite(residual)) giveUp(relative(decrement), history.length);
    const step = Math.max(...decrement.map((square, lane) => shareOf(square, scale[lane])));
    const accuracy = Math.max(tolerance, Math.min(FIRST_ACCURACY, 0.1 * step ** 2));
    const alpha = await lineSearch(problem, decrement, tolerance, accuracy);
    history.push({ residual, relaxation: Math.min(...alpha) });
    if (problem.tangent.constant && problem.width === 1) return [...history, { residual: 0, relaxation: 0 }];
    moved = step;
  }
}
