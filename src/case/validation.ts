import { z } from 'zod';
import { InputError } from '../errors.js';
import { suggestion } from './suggest.js';

/** A table that refuses unknown keys, and lists the known ones. `needs` maps a key of its other kinds to the setting that allows it. */
export function table<Shape extends z.ZodRawShape>(
  shape: Shape,
  needs: Record<string, string> = {},
): z.ZodObject<Shape, z.core.$strict> {
  const known = Object.keys(shape);
  return z.strictObject(shape, {
    error: (issue) =>
      issue.code === 'unrecognized_keys'
        ? `unknown key ${issue.keys.map((key) => `"${key}"`).join(', ')}. The keys here are: ${known.join(', ')}.${issue.keys.map((key) => (Object.hasOwn(needs, key) ? ` For "${key}", set ${needs[key]}.` : suggestion(key, known))).join('')}`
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

const show = (value: unknown): string =>
  typeof value === 'number' || typeof value === 'bigint' ? String(value) : JSON.stringify(value).slice(0, 80);

const mustBe = (what: string, input: unknown): string =>
  input === undefined ? `is missing. Give ${what}` : `must be ${what}, not ${show(input)}`;

function oneOf(values: readonly unknown[], input: unknown): string {
  const hint =
    typeof input === 'string'
      ? suggestion(
          input,
          values.filter((value) => typeof value === 'string'),
        )
      : '';
  return `${mustBe(values.map(show).join(' or '), input)}.${hint}`;
}

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  const must = (what: string): string => mustBe(what, issue.input);
  // A table whose kind is named by one of its keys.
  if (issue.code === 'invalid_union' && typeof issue.discriminator === 'string' && Array.isArray(issue.options)) {
    const kinds = issue.options.filter((kind) => kind !== undefined);
    return oneOf(kinds, (issue.input as Record<string, unknown>)[issue.discriminator]);
  }
  switch (issue.code) {
    case 'invalid_type':
      return must(KINDS[issue.expected] ?? issue.expected);
    case 'invalid_value':
      return oneOf(issue.values, issue.input);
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
    ({ path, message }) =>
      `${[file, path.join('.')].filter(Boolean).join(': ')}: ${message}${/[.?]$/.test(message) ? '' : '.'}`,
  );
  throw new InputError(faults.join('\n'));
}
