import { lanesOf, type Lanes } from '../../linalg/kernels.js';
import { giveUp, type Iteration } from './newton.js';
import type { Problem } from './problem.js';

/** The paper's stopping tests. The first to pass ends the iteration; zero turns one off. */
export interface StoppingTests {
  /** ‖R‖ over its first value. */
  readonly residual: number;
  /** ‖Δx‖ / ‖x‖. */
  readonly increment: number;
  /** The relative change of the composites' Joule and magnetic power. */
  readonly powers: number;
}

const FACTORS = [1, 0.7, 0.5, 0.3, 0.15, 0.05];

/** Takes the factor that gives the least ‖R‖, trying them from the largest down until ‖R‖ rises. */
async function relax(problem: Problem, norm: () => Lanes, before: Lanes, done: Lanes): Promise<Lanes> {
  const best = lanesOf(problem.width, 0);
  const least = lanesOf(problem.width, Infinity);
  const searching = done.map((finished) => 1 - finished);
  let omega = lanesOf(problem.width, 0);
  const moveTo = async (next: Lanes): Promise<void> => {
    if (next.every((value, lane) => value === omega[lane])) return;
    problem.advance(next.map((value, lane) => value - omega[lane]));
    omega = next;
    await problem.evaluate(0);
  };
  for (const [k, factor] of FACTORS.entries()) {
    await moveTo(best.map((value, lane) => (searching[lane] ? factor : value)));
    norm().forEach((value, lane) => {
      if (searching[lane] && value < least[lane]) [best[lane], least[lane]] = [factor, value];
      else searching[lane] = 0;
      // Near the solution ‖R‖ ≈ (1 − ω) ‖R₀‖, so no smaller factor can do better than this.
      if (value < (1 - (FACTORS.at(k + 1) ?? 0)) * before[lane]) searching[lane] = 0;
    });
  }
  await moveTo(best);
  return best;
}

/** The relaxed Newton method of the paper, for either scale. */
export async function relaxedNewton(
  problem: Problem,
  tests: StoppingTests,
  mostIterations: number,
): Promise<Iteration[]> {
  const { kernels, operators, deficit, correction } = problem.workspace;
  const norm = (): Lanes => problem.dot(deficit, deficit).map(Math.sqrt);
  await problem.evaluate(0);
  const first = norm();
  const done = first.map((value) => Number(value === 0));
  const history: Iteration[] = [];
  for (let current = first; ;) {
    const errors = current.map((value, lane) => (first[lane] === 0 ? 0 : value / first[lane]));
    const residual = Math.max(...errors);
    if (done.every(Boolean)) return [...history, { residual, relaxation: 0 }];
    if (history.length >= mostIterations || !Number.isFinite(residual)) {
      giveUp(
        errors.map((error, lane) => (done[lane] ? 0 : error)),
        history.length,
      );
    }

    const before = problem.coupling?.powers();
    await problem.correct((square, lane) => (done[lane] ? Infinity : 1e-8 * square), false);
    const omega = await relax(problem, norm, current, done);
    history.push({ residual, relaxation: Math.min(...omega.filter((_, lane) => !done[lane])) });

    current = norm();
    const [step, size] = [problem.dot(correction, correction), kernels.dot(operators.size, problem.x, problem.x)];
    const isSteady = (now: number, k: number): boolean =>
      Math.abs(now - (before?.[k] ?? NaN)) <= tests.powers * Math.abs(now);
    const steady = tests.powers > 0 && problem.coupling?.powers().every(isSteady);
    done.forEach((_, lane) => {
      const passes = current[lane] <= tests.residual * first[lane] || step[lane] < tests.increment ** 2 * size[lane];
      if (passes || steady) done[lane] = 1;
    });
  }
}
