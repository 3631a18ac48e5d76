import { readFileSync } from 'node:fs';
import { parse, TomlError } from 'smol-toml';
import { codeOf, InputError, messageOf } from '../errors.js';

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

/** `referrer` is the place that names the file. */
export function readInput(file: string, referrer?: string): Buffer {
  try {
    return readFileSync(file);
  } catch (error) {
    const problem = `cannot read ${file}: ${REASONS[codeOf(error) ?? ''] ?? messageOf(error)}.`;
    throw new InputError(
      referrer ? `${referrer}: ${problem} Paths are relative to the file that names them.` : problem,
    );
  }
}

/** Decodes UTF-8, or UTF-16 with a byte-order mark. */
export function decodeText(bytes: Buffer): string {
  const mark = bytes.toString('hex', 0, 2);
  if (mark === 'feff') return decodeText(Buffer.from(bytes.subarray(0, bytes.length & ~1)).swap16());
  return bytes.toString(mark === 'fffe' ? 'utf16le' : 'utf8').replace(/^\uFEFF/, '');
}

/** A mesh may be binary, so only one that a Windows shell has turned into UTF-16 is decoded. */
export function withoutUtf16(bytes: Buffer): Buffer {
  return /^(feff|fffe)$/.test(bytes.toString('hex', 0, 2)) ? Buffer.from(decodeText(bytes)) : bytes;
}

export type Table = Record<string, unknown>;

export function readToml(file: string, referrer?: string): Table {
  const text = decodeText(readInput(file, referrer));
  // A comment in a legacy code page does no harm, but a name would be misread.
  const garbled = text.split('\n').findIndex((line) => /^[^#]*[\uFFFD\0]/.test(line));
  if (garbled >= 0)
    throw new InputError(`${file}, line ${garbled + 1}: this is not UTF-8 text. Save the file as UTF-8.`);
  try {
    return parse(text);
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const problem = error.message.split('\n')[0].replace(/^Invalid TOML document: /, '');
    throw new InputError(`${file}, line ${error.line}: not valid TOML: ${problem}.\n${error.codeblock.trimEnd()}`);
  }
}
