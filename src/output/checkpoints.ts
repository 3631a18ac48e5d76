import { existsSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { readArchive, writeArchive } from './archive.js';
import { writing } from './disk.js';

const FORMAT = { kind: 'checkpoint', version: 1 };
const NAME = /^step-(\d+)\.ckpt$/;
const KEPT = 2;

/** The checkpoint files of a run. */
export class Checkpoints {
  constructor(private readonly folder: string) {}

  /** Newest first. */
  steps(): number[] {
    return this.names()
      .flatMap((name) => NAME.exec(name)?.slice(1).map(Number) ?? [])
      .sort((a, b) => b - a);
  }

  fileOf(step: number): string {
    return join(this.folder, `step-${String(step).padStart(8, '0')}.ckpt`);
  }

  read(step: number): unknown {
    return readArchive(this.fileOf(step), FORMAT);
  }

  /** Removes an older one only when the new one is safe. */
  write(step: number, content: unknown): void {
    writing(this.folder, () => mkdirSync(this.folder, { recursive: true }));
    writeArchive(this.fileOf(step), FORMAT, content);
    for (const old of this.steps().slice(KEPT)) rmSync(this.fileOf(old));
  }

  /** Removes the checkpoints after a step, and what a killed run left half written. */
  removeAfter(step: number): void {
    for (const later of this.steps().filter((each) => each > step)) rmSync(this.fileOf(later));
    for (const name of this.names().filter((each) => /^step-.*\.partial$/.test(each))) rmSync(join(this.folder, name));
  }

  private names(): string[] {
    return existsSync(this.folder) ? readdirSync(this.folder) : [];
  }
}
