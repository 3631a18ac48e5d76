import { stringify } from 'smol-toml';
import type { Overrides } from '../src/case/overrides.js';
import { entryPoint } from '../src/paths.js';

/** One word of a shell command, whatever it holds. */
export function quote(word: string): string {
  return /^[\w%+,./:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
}

export const line = (words: readonly string[]): string => words.map(quote).join(' ');

export const mesoflux = (...words: string[]): string[] => [process.execPath, entryPoint('cli', 'main.js'), ...words];

function inlineToml(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(inlineToml).join(', ')}]`;
  if (typeof value !== 'object' || value === null) return stringify({ v: value }).trim().replace(/^v = /, '');
  return `{${Object.entries(value)
    .map(([key, part]) => `${JSON.stringify(key)} = ${inlineToml(part)}`)
    .join(', ')}}`;
}

export const setFlags = (set: Overrides): string[] =>
  Object.entries(set).flatMap(([key, value]) => ['--set', `${key}=${inlineToml(value)}`]);
