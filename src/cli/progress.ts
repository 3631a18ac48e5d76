import { Worker } from 'node:worker_threads';
import { onActivity } from '../activity.js';
import type { Progress } from '../index.js';
import { counted, duration, figure } from '../output/figures.js';
import { entryPoint } from '../paths.js';
import { Board, clock, Line, pauseInLog } from './board.js';

/** One line that is rewritten on a terminal. A log gets a new line now and then. */
export class ProgressLine {
  private readonly board = new Board();
  private first: { step: number; at: number } | undefined;
  private shown = -Infinity;

  readonly show = ({ step, steps, time, iterations }: Progress): void => {
    const now = clock();
    const { isTTY } = process.stderr;
    this.first ??= { step, at: now };
    this.board.advance(now);
    const pause = isTTY ? 0.1 : pauseInLog(now - this.first.at);
    if (now - this.shown < pause && step < steps) return;
    this.shown = now;
    const left = ((now - this.first.at) / (step - this.first.step)) * (steps - step);
    const line =
      `step ${step}/${steps}  t = ${figure(time)} s  ${counted(iterations, 'iteration')}` +
      (left > 0 ? `  ${duration(left)} left` : '');
    this.board.locked(() => {
      process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
      this.board.wrote(isTTY ? Line.step : Line.none);
    });
  };

  /** From now on, any silence of two seconds is filled with the activity in hand. */
  showWaits(): void {
    const { board } = this;
    const start = clock() - process.uptime();
    board.advance(start);
    board.wrote(Line.none, start);
    onActivity((label = '') =>
      board.locked(() => {
        board.label = label;
        if (!label && board.line === Line.wait) board.show('\r\x1b[K', Line.none);
      }),
    );
    const columns = process.stderr.isTTY ? process.stderr.columns || 80 : undefined;
    new Worker(entryPoint('cli', 'wait-thread.js'), {
      workerData: { memory: board.memory, start, columns },
      execArgv: [],
      resourceLimits: { codeRangeSizeMb: 16 },
    })
      // The work goes on where no thread can be had.
      .on('error', () => undefined)
      .unref();
    process.on('exit', () => this.write(process.stderr, ''));
  }

  /** Ends the line of a step, or erases that of a wait, and writes other text after it. */
  write(stream: NodeJS.WriteStream, text: string): void {
    const { board } = this;
    board.locked(() => {
      if (board.line !== Line.none) process.stderr.write(board.line === Line.step ? '\n' : '\r\x1b[K');
      if (text) stream.write(text);
      board.advance();
      board.wrote(Line.none);
    });
  }
}
