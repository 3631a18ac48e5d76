// Shows what the main thread is busy with. It computes without a break, so no timer of its own would fire.
import { workerData } from 'node:worker_threads';
import { duration } from '../output/figures.js';
import { Board, clock, Line, pauseInLog } from './board.js';

/** Seconds of silence after which a wait is shown, and between two looks. */
const [PATIENCE, TICK] = [1.5, 0.25];

const { memory, start, columns } = workerData as { memory: SharedArrayBuffer; start: number; columns?: number };
const board = new Board(memory);

function look(): void {
  const now = clock();
  const waited = now - board.advanced;
  // A wait of days, as for a job in a queue, takes some tens of lines.
  const pause = columns === undefined ? Math.max(pauseInLog(now - start), waited / 5) : 1;
  if (waited < PATIENCE || now - board.written < pause - 2 * TICK) return;
  const text = `${board.label || 'Still working'} ... ${duration(waited)}`;
  if (columns === undefined) board.show(`${text}\n`, Line.none);
  else board.show(`\r${text.slice(0, columns - 1)}\x1b[K`, Line.wait);
}

setInterval(() => board.locked(look), 1000 * TICK);
