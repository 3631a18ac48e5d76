import type { Iteration } from '../fem/step/newton.js';
import type { Problem } from '../fem/step/problem.js';
import { firstOrder, growthOf, type Stride } from '../fem/step/stride.js';

/** Under a voltage, BDF2 rings once the rate of the flux falls below this share of itself in a step. */
const RINGS_BELOW = 0.7;
/** The permeability has collapsed if it falls below this share of itself in a step. */
const COLLAPSE = 0.7;
/** A step with less than this share of the energy of recent ones may be noise. */
const FAINT = 1e-6;

/**
 * Keeps BDF2 from overshooting. It carries the flux's last rate into the next step, and a core that saturates cannot
 * follow: the voltage then changes sign, and the current passes U/R. Such a step is taken again by backward Euler, which
 * is monotone, and so are the next ones while the flux comes to rest. A step that resolves the knee is left alone.
 */
export class Limiter {
  /** The last accepted step met a knee, or came soon after one. Part of a checkpoint. */
  braking = false;
  private brakesNext = false;

  constructor(
    private readonly problem: Problem,
    private readonly underVoltage: boolean,
  ) {}

  /** `attempt` solves the step from the accepted state. */
  async solve(stride: Stride, attempt: (stride: Stride) => Promise<Iteration[]>): Promise<Iteration[]> {
    const history = await attempt(stride);
    const { change, permeability } = this.sharesKept();
    const collapses = permeability < COLLAPSE;
    // With given currents nothing rings, and only a voltage of the wrong sign is a fault.
    const least = this.underVoltage ? RINGS_BELOW * growthOf(stride) : stride.beta;
    const overshoots = stride.beta > 0 && (collapses || this.braking) && change < least;
    this.brakesNext = this.underVoltage && (overshoots || collapses || (this.braking && stride.beta === 0));
    return overshoots ? [...history.slice(0, -1), ...(await attempt(firstOrder(stride)))] : history;
  }

  accept(): void {
    this.braking = this.brakesNext;
  }

  /** What the solved step keeps of the last step's change of flux, and of its permeability. */
  private sharesKept(): { change: number; permeability: number } {
    const { problem } = this;
    const step = problem.history.continuation(problem);
    if (!step || step.onOldFlux[0] <= FAINT * problem.scale()[0]) return { change: Infinity, permeability: 1 };
    return { change: step.own[0] / step.onOldFlux[0], permeability: step.ofOldField[0] / step.onOldFlux[0] };
  }
}
