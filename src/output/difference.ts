import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { GLOBALS } from './result-folder.js';

function readGlobals(folder: string): { header: string; rows: number[][] } {
  const text = readFileSync(join(folder, GLOBALS), 'utf8');
  // A quoted name may hold commas and line breaks. The rows hold only numbers.
  const header = /^(?:"[^"]*"|[^"\n])*/.exec(text)?.[0] ?? '';
  return {
    header,
    rows: text
      .slice(header.length)
      .trim()
      .split('\n')
      .map((row) => row.split(',').map(Number)),
  };
}

/**
 * The paper's error between two runs of one case, in their worst column: the largest difference over time,
 * divided by the reference's peak. The components of a vector share their peak.
 */
export function largestDifference(reference: string, other: string): number {
  const [a, b] = [readGlobals(reference), readGlobals(other)];
  if (a.header !== b.header || a.rows.length !== b.rows.length) return Infinity;
  const names = a.header.match(/(?:"[^"]*"|[^,])+/g) ?? [];
  const largest = (of: (row: number[], n: number) => number): number =>
    a.rows.reduce((most, row, n) => Math.max(most, Math.abs(of(row, n))), 0);
  const peaks = names.map((_, k) => largest((row) => row[k]));
  const vectorOf = (name: string): string => name.replace(/B[xyz]_T$/, 'B');
  const errors = names.map((name, k) => {
    const difference = largest((row, n) => row[k] - b.rows[n][k]);
    return difference === 0
      ? 0
      : difference / Math.max(...peaks.filter((_, j) => vectorOf(names[j]) === vectorOf(name)));
  });
  return Math.max(...errors);
}
