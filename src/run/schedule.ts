import { timerDelay } from '../duration.js';
import { wallClock } from '../ranks/usage.js';

/** Seconds between checkpoints, unless the case counts steps. */
const CHECKPOINT_INTERVAL = 300;

/** When rank 0 takes a checkpoint, and when it stops. */
export class Schedule {
  private readonly deadline: number;
  private lastStep = wallClock();
  private lastCheckpoint = wallClock();
  /** Seconds that the next step and a checkpoint may take, judging by the worst so far. */
  private stepTime = 0;
  private checkpointTime = 0;

  /** Aborts when the user stops the run; and at the deadline, once a step has been made. Training and waiting heed it. */
  readonly signal: AbortSignal;
  private readonly overdue = new AbortController();
  private timer: NodeJS.Timeout | undefined;

  constructor(maxWall = Infinity, stop?: AbortSignal) {
    // The rest of the limit is for the launcher, and for ending the ranks.
    this.deadline = wallClock() + 0.99 * maxWall - 0.5;
    this.signal = stop ? AbortSignal.any([stop, this.overdue.signal]) : this.overdue.signal;
  }

  /** Set-up is no measure of a step. */
  startSteps(): void {
    this.lastStep = wallClock();
  }

  /** Call it after each step. */
  shouldStop(): boolean {
    const now = wallClock();
    this.stepTime = Math.max(this.stepTime, now - this.lastStep);
    this.lastStep = now;
    const needed = 1.5 * this.stepTime + 2 * (this.checkpointTime || this.stepTime / 2);
    const left = Math.max(0, this.deadline - now);
    if (timerDelay(left) === 1000 * left) this.timer ??= setTimeout(() => this.overdue.abort(), 1000 * left).unref();
    return this.signal.aborted || now + needed > this.deadline;
  }

  checkpointIsDue(step: number, every?: number): boolean {
    return every === undefined ? wallClock() - this.lastCheckpoint > CHECKPOINT_INTERVAL : step % every === 0;
  }

  async timeCheckpoint(take: () => Promise<void>): Promise<void> {
    const started = wallClock();
    await take();
    this.lastStep = this.lastCheckpoint = wallClock();
    this.checkpointTime = Math.max(this.checkpointTime, this.lastCheckpoint - started);
  }
}
