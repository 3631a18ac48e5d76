import { z } from 'zod';
import { InputError } from '../errors.js';

/** A table that refuses unknown keys, and lists the known ones. */
export function table<Shape extends z.ZodRawShape>(shape: Shape): z.ZodObject<Shape, z.core.$strict> {
  const known = Object.keys(shape).join(', ');
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `unknown key ${issue.keys.map((key) => `"${key}"`).join(', ')}. The keys here are: ${known}`
        : undefined,
  });
}

const KINDS: Partial<Record<string, string>> = {
  number: 'a finite number',
  int: 'a whole number',
  string: 'text in quotes',
  object: 'a table',
  record: 'a table',
  array: 'a list',
  tuple: 'a list',
  boolean: 'true or false',
};

const show = (value: unknown): string => (typeof value === 'number' ? String(value) : JSON.stringify(value));

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  const must = (what: string): string =>
    issue.input === undefined ? `is missing. Give ${what}` : `must be ${what}, not ${show(issue.input)}`;
  switch (issue.code) {
    case 'invalid_type':
      return must(KINDS[issue.expected] ?? issue.expected);
    case 'invalid_value':
      return must(issue.values.map(show).join(' or '));
    case 'too_small':
      if (issue.origin === 'string') return 'is empty';
      if (issue.origin === 'array') return must(`a list of at least ${issue.minimum}`);
      return must(`${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}`);
    case 'too_big':
      if (issue.origin === 'array') return must(`a list of at most ${issue.maximum}`);
      return must(`${issue.inclusive ? 'at most' : 'less than'} ${issue.maximum}`);
    default:
      return undefined;
  }
}

/** Checks a file's content against its schema, and fills in the defaults. Reports every fault at once. */
export function validate<Output>(schema: z.ZodType<Output>, content: unknown, file: string): Output {
  const result = schema.safeParse(content, { error: describe, jitless: true });
  if (result.success) return result.data;
  const faults = result.error.issues.map(
    ({ path, message }) => `${[file, path.join('.')].filter(Boolean).join(': ')}: ${message}.`,
  );
  throw new InputError(faults.join('\n'));
}
