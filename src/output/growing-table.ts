import { createHash, type Hash } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, ftruncateSync, openSync, readFileSync, writeFileSync } from 'node:fs';
import { writing } from './disk.js';

/** How much of a table a checkpoint stands on. */
export interface Mark {
  readonly bytes: number;
  readonly sha256: string;
}

/** A CSV file that grows by a step's rows, and can be cut back to a checkpoint. */
export class GrowingTable {
  private descriptor = -1;
  private bytes = 0;
  private hash: Hash = createHash('sha256');

  constructor(readonly file: string) {}

  start(text: string): void {
    this.open(0, createHash('sha256'));
    this.append(text);
  }

  append(text: string): void {
    const bytes = Buffer.from(text);
    writing(this.file, () => writeFileSync(this.descriptor, bytes));
    this.bytes += bytes.length;
    this.hash.update(bytes);
  }

  /** Puts the rows so far on the disk, so that no checkpoint outlives them. */
  mark(): Mark {
    writing(this.file, () => fsyncSync(this.descriptor));
    return { bytes: this.bytes, sha256: this.hash.copy().digest('hex') };
  }

  holds(mark: Mark): boolean {
    return existsSync(this.file) && this.hashUpTo(mark).digest('hex') === mark.sha256;
  }

  cutTo(mark: Mark): void {
    this.open(mark.bytes, this.hashUpTo(mark));
  }

  close(): void {
    if (this.descriptor >= 0) closeSync(this.descriptor);
    this.descriptor = -1;
  }

  private open(bytes: number, hash: Hash): void {
    this.close();
    [this.bytes, this.hash] = [bytes, hash];
    writing(this.file, () => ftruncateSync((this.descriptor = openSync(this.file, 'a')), bytes));
  }

  private hashUpTo({ bytes }: Mark): Hash {
    return createHash('sha256').update(readFileSync(this.file).subarray(0, bytes));
  }
}
