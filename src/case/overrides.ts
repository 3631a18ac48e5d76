import { parse } from 'smol-toml';
import { InputError } from '../errors.js';
import type { Table } from './files.js';

/** Dotted keys of a case, and the values that replace the file's. */
export type Overrides = Readonly<Record<string, unknown>>;

export const isTable = (value: unknown): value is Table =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export function pathOf(key: string): string[] {
  const path: string[] = [];
  try {
    for (let node: unknown = parse(`${key} = 0`); isTable(node); node = Object.values(node)[0])
      path.push(...Object.keys(node));
  } catch {
    path.length = 0;
  }
  if (path.length === 0 || path.includes('__proto__')) {
    throw new InputError(`--set: "${key}" is not a dotted key, such as time.periods.`);
  }
  return path;
}

/** Reads KEY=VALUE, where the value is TOML or a bare word. */
export function parseAssignment(assignment: string): [string, unknown] {
  const parts = /^((?:"[^"]*"|'[^']*'|[^=])+)=(.+)$/s.exec(assignment);
  if (!parts) throw new InputError(`--set ${assignment}: write KEY=VALUE, such as time.periods=0.5.`);
  const [key, text] = [parts[1].trim(), parts[2].trim()];
  let content: Table;
  try {
    content = parse(`value = ${text}`);
  } catch {
    if (/^["'[{]/.test(text)) throw new InputError(`--set ${assignment}: the value is not valid TOML.`);
    return [key, text];
  }
  if (Object.keys(content).length > 1) throw new InputError(`--set ${assignment}: give each key a --set of its own.`);
  return [key, content.value];
}

export function applyOverrides(table: Table, overrides: Overrides): void {
  for (const [key, value] of Object.entries(overrides)) {
    const path = pathOf(key);
    let node = table;
    for (const name of path.slice(0, -1)) {
      const next = Object.hasOwn(node, name) ? node[name] : (node[name] = {});
      if (!isTable(next)) throw new InputError(`--set ${key}: ${name} is not a table, so it has no keys.`);
      node = next;
    }
    node[path[path.length - 1]] = structuredClone(value);
  }
}
