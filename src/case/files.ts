import { isUtf8 } from 'node:buffer';
import { readFileSync, statSync } from 'node:fs';
import { parse, TomlError } from 'smol-toml';
import { codeOf, InputError, messageOf } from '../errors.js';

const REASONS: Partial<Record<string, string>> = {
  ENOENT: 'there is no such file',
  EISDIR: 'it is a folder',
  EACCES: 'permission is denied',
};

export const MOST_BYTES = { case: 2 ** 22, table: 2 ** 28, mesh: 2 ** 31 - 1 };

/** `referrer` is the place that names the file. */
export function readInput(file: string, referrer?: string, most = MOST_BYTES.mesh): Buffer {
  try {
    const facts = statSync(file);
    if (facts.isCharacterDevice()) throw new Error('it is a device');
    if (facts.size > most)
      throw new Error(`it is larger than the limit of ${Math.round(most / 2 ** 20)} MiB for such a file`);
    return readFileSync(file);
  } catch (error) {
    const problem = `cannot read ${file}: ${REASONS[codeOf(error) ?? ''] ?? messageOf(error)}.`;
    throw new InputError(
      referrer ? `${referrer}: ${problem} Paths are relative to the file that names them.` : problem,
    );
  }
}

/** Takes UTF-16 by its byte-order mark or its zero bytes, and text that is no UTF-8 for the Western Windows code page. */
export function decodeText(bytes: Buffer): { text: string; encoding: string } {
  const mark = bytes.toString('hex', 0, 4);
  const encoding = /^(feff|00..00..)/.test(mark)
    ? 'UTF-16BE'
    : /^(fffe|..00..00)/.test(mark)
      ? 'UTF-16LE'
      : isUtf8(bytes)
        ? 'UTF-8'
        : 'Windows-1252';
  return { text: new TextDecoder(encoding).decode(bytes), encoding };
}

/** A mesh may be binary, so only one that a Windows shell has turned into UTF-16 is decoded. */
export function withoutUtf16(bytes: Buffer): Buffer {
  return /^(feff|fffe)$/.test(bytes.toString('hex', 0, 2)) && bytes.length < 2 ** 29
    ? Buffer.from(decodeText(bytes).text)
    : bytes;
}

/** A path in double quotes, with the single backslashes of Windows. TOML would take them for escapes. */
const WINDOWS_PATH =
  /(\b(?:file|reduced_model|case|include|losses|curve|loops|bias_curve)\s*=\s*")([^"\n]*\\[^"\n]*)"/g;
const withLiteralPaths = (text: string): string =>
  text.replace(WINDOWS_PATH, (all, key: string, path: string) =>
    /\\(\\|$|u[\da-f]{4})/i.test(path) ? all : `${key}${path.replaceAll('\\', '\\\\')}"`,
  );

export type Table = Record<string, unknown>;

export function readToml(file: string, referrer?: string, notify?: (text: string) => void): Table {
  const { text: decoded, encoding } = decodeText(readInput(file, referrer, MOST_BYTES.case));
  const text = decoded.replace(/\r\n?/g, '\n');
  // A comment in a code page does no harm, but a name might be misread.
  const guessed =
    encoding === 'Windows-1252' ? text.split('\n').findIndex((line) => /^[^#]*[\u0080-\uFFFF]/.test(line)) : -1;
  if (guessed >= 0) notify?.(`${file}, line ${guessed + 1}: this is not UTF-8, so it is read as Windows-1252.`);
  try {
    return parse(withLiteralPaths(text));
  } catch (error) {
    if (!(error instanceof TomlError)) throw error;
    const problem = error.message.split('\n')[0].replace(/^Invalid TOML document: /, '');
    const hint = /=\s*-?\d+,\d/.test(text.split('\n')[error.line - 1] ?? '')
      ? ' Write numbers with a decimal point.'
      : '';
    throw new InputError(
      `${file}, line ${error.line}: not valid TOML: ${problem}.${hint}\n${error.codeblock.trimEnd()}`,
    );
  }
}
