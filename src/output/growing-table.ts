import { createHash, type Hash } from 'node:crypto';
import { appendFileSync, closeSync, existsSync, fsyncSync, openSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { writing } from './disk.js';

/** How much of a table a checkpoint stands on. */
export interface Mark {
  readonly bytes: number;
  readonly sha256: string;
}

/** A CSV file that grows by a step's rows, and can be cut back to a checkpoint. */
export class GrowingTable {
  private bytes = 0;
  private hash: Hash = createHash('sha256');

  constructor(readonly file: string) {}

  start(text: string): void {
    writing(this.file, () => writeFileSync(this.file, ''));
    [this.bytes, this.hash] = [0, createHash('sha256')];
    this.append(text);
  }

  append(text: string): void {
    writing(this.file, () => appendFileSync(this.file, text));
    this.bytes += Buffer.byteLength(text);
    this.hash.update(text);
  }

  /** Puts the rows so far on the disk, so that no checkpoint outlives them. */
  mark(): Mark {
    writing(this.file, () => {
      const descriptor = openSync(this.file, 'r+');
      try {
        fsyncSync(descriptor);
      } finally {
        closeSync(descriptor);
      }
    });
    return { bytes: this.bytes, sha256: this.hash.copy().digest('hex') };
  }

  holds(mark: Mark): boolean {
    return existsSync(this.file) && this.hashUpTo(mark).digest('hex') === mark.sha256;
  }

  cutTo(mark: Mark): void {
    [this.bytes, this.hash] = [mark.bytes, this.hashUpTo(mark)];
    writing(this.file, () => truncateSync(this.file, mark.bytes));
  }

  private hashUpTo({ bytes }: Mark): Hash {
    return createHash('sha256').update(readFileSync(this.file).subarray(0, bytes));
  }
}
