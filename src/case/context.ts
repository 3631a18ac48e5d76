import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { InputError } from '../errors.js';

/** The case file being loaded, and where to send notices. */
export interface Context {
  readonly file: string;
  readonly notify: (text: string) => void;
}

export function refuse({ file }: Context, key: string, problem: string): never {
  throw new InputError(`${file}: ${key}: ${problem}`);
}

/** A path may have Windows' separators. */
export function pathFrom(context: Pick<Context, 'file'>, file: string): string {
  const path = isAbsolute(file) ? file : join(dirname(context.file), file);
  return file.includes('\\') && !existsSync(path) ? pathFrom(context, file.replaceAll('\\', '/')) : path;
}
