import { readFileSync } from 'node:fs';
import { InputError, messageOf } from '../errors.js';

/** Column → values. */
export type Columns = ReadonlyMap<string, readonly number[]>;

/** Reads a table that `csvRow` wrote. A last row that is still being written is left out, and an empty field is NaN. */
export function readColumns(file: string, needed: readonly string[]): Columns {
  let text: string;
  try {
    text = readFileSync(file, 'utf8').replace(/^\uFEFF/, '');
  } catch (error) {
    throw new InputError(`cannot read ${file}: ${messageOf(error)}. Name a folder that mesoflux run has written.`);
  }
  // A quoted name may hold commas and line breaks. The rows hold only numbers.
  const header = /^(?:"[^"]*"|[^"\n]+)*/.exec(text)?.[0] ?? '';
  const names = (header.trim().match(/(?:"[^"]*"|[^,"]+)+/g) ?? []).map((name) =>
    name.replace(/^"(.*)"$/s, (_, inner: string) => inner.replaceAll('""', '"')).replace(/^'(?=[=+\-@\t\r])/, ''),
  );
  const lacking = needed.find((name) => !names.includes(name));
  if (lacking)
    throw new InputError(
      `${file}, line 1: there is no column ${lacking}. Name a folder that mesoflux run has written.`,
    );
  const columns = names.map((): number[] => []);
  text
    .slice(header.length + 1, text.lastIndexOf('\n') + 1)
    .split('\n')
    .forEach((line, n) => {
      if (line.trim() === '') return;
      const fields = line.trim().split(',');
      if (fields.length !== names.length || fields.some((field) => !Number.isFinite(Number(field))))
        throw new InputError(
          `${file}, line ${n + header.split('\n').length + 1}: this is not a row of ${names.length} numbers. Run the case again.`,
        );
      fields.forEach((field, k) => columns[k].push(field === '' ? NaN : Number(field)));
    });
  return new Map(names.map((name, k) => [name, columns[k]]));
}
