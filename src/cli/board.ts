import { writeSync } from 'node:fs';

const [LOCK, LINE, LENGTH] = [0, 1, 2];
const [ADVANCED, WRITTEN] = [0, 1];
const MOST_BYTES = 256;

/** What the terminal's last line holds, while it is not ended. */
export const Line = { none: 0, step: 1, wait: 2 } as const;

/** Seconds, on a clock that all threads share. */
export const clock = (): number => Number(process.hrtime.bigint()) / 1e9;

/** The state of standard error, in memory that the main thread shares with the one that shows its waits. */
export class Board {
  private readonly times: Float64Array;
  private readonly words: Int32Array;
  private readonly bytes: Buffer;

  constructor(readonly memory: SharedArrayBuffer = new SharedArrayBuffer(32 + MOST_BYTES)) {
    this.times = new Float64Array(memory, 0, 2);
    this.words = new Int32Array(memory, 16, 3);
    this.bytes = Buffer.from(memory, 32);
  }

  /** Keeps the other thread out. One that is stuck in a write is not waited for long. */
  locked(work: () => void): void {
    while (Atomics.compareExchange(this.words, LOCK, 0, 1) !== 0)
      if (Atomics.wait(this.words, LOCK, 1, 1000) === 'timed-out') break;
    try {
      work();
    } finally {
      Atomics.store(this.words, LOCK, 0);
      Atomics.notify(this.words, LOCK);
    }
  }

  /** When the main thread last made a step or wrote a message. */
  get advanced(): number {
    return this.times[ADVANCED];
  }

  /** When either thread last wrote. */
  get written(): number {
    return this.times[WRITTEN];
  }

  get line(): number {
    return this.words[LINE];
  }

  get label(): string {
    return this.bytes.toString('utf8', 0, this.words[LENGTH]);
  }

  set label(text: string) {
    this.words[LENGTH] = this.bytes.write(text);
  }

  advance(now = clock()): void {
    this.times[ADVANCED] = now;
  }

  wrote(line: number, now = clock()): void {
    this.words[LINE] = line;
    this.times[WRITTEN] = now;
  }

  /** Writes at once, from any thread. A wait is not worth an error, where standard error is full or closed. */
  show(text: string, line: number): void {
    try {
      writeSync(2, text);
      this.wrote(line);
    } catch {
      return;
    }
  }
}

/** Seconds between the lines of a log, which grow with the time that has passed. */
export const pauseInLog = (elapsed: number): number => Math.min(60, Math.max(2, elapsed / 5));
