import { renameSync, rmSync, writeFileSync } from 'node:fs';
import { codeOf, messageOf } from '../errors.js';

/** Gives a failed write a message that names the file and the remedy. */
export function writing<Result>(file: string, write: () => Result): Result {
  try {
    return write();
  } catch (error) {
    // Node has no name for EDQUOT on Linux.
    const full = /ENOSPC|EDQUOT|-122$/.test(codeOf(error) ?? '');
    const reason = full ? 'the disk or quota is full. Free some space, and go on with --resume' : messageOf(error);
    throw new Error(`cannot write ${file}: ${reason}.`, { cause: error });
  }
}

/** A reader sees the old content or the new, never a part of one. */
export function replaceFile(file: string, content: string | Uint8Array): void {
  const partial = `${file}.${process.pid}.partial`;
  writing(file, () => {
    try {
      writeFileSync(partial, content);
      renameSync(partial, file);
    } finally {
      rmSync(partial, { force: true });
    }
  });
}

export const toJson = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;
