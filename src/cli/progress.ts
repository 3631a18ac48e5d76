import type { Progress } from '../index.js';
import { counted, duration, figure } from '../output/figures.js';

/** One line that is rewritten on a terminal. A log gets a new line now and then. */
export class ProgressLine {
  private first: { step: number; at: number } | undefined;
  private shown = -Infinity;
  private open = false;

  readonly show = ({ step, steps, time, iterations }: Progress): void => {
    const now = performance.now() / 1000;
    const { isTTY } = process.stderr;
    this.first ??= { step, at: now };
    const pause = isTTY ? 0.1 : Math.min(60, Math.max(2, (now - this.first.at) / 5));
    if (now - this.shown < pause && step < steps) return;
    this.shown = now;
    const left = ((now - this.first.at) / (step - this.first.step)) * (steps - step);
    const line =
      `step ${step}/${steps}  t = ${figure(time)} s  ${counted(iterations, 'iteration')}` +
      (left > 0 ? `  ${duration(left)} left` : '');
    process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
    this.open = isTTY;
  };

  /** Ends the line, so that other text can follow. */
  close(): void {
    if (this.open) process.stderr.write('\n');
    this.open = false;
  }
}
