// As much of Gmsh's language as is needed to find what a script reads.

const STRING = /"[^"]*"|'[^'\n]*'/;

/** The text without its comments. Two slashes within quotes start none. */
export function withoutComments(text: string): string {
  return text.replace(new RegExp(`(${STRING.source})|//.*|/\\*[^]*?\\*/`, 'g'), (_, kept?: string) => kept ?? ' ');
}

/** Code with blanks between its quotes, and of the same length. */
export function withBlankStrings(code: string): string {
  return code.replace(new RegExp(STRING, 'g'), (text) => `"${' '.repeat(text.length - 2)}"`);
}

/** Where the expression at `start` ends: at a comma, semicolon or closing bracket that is not its own. */
export function endOfExpression(blanked: string, start: number): number {
  for (let k = start, depth = 0; k < blanked.length; k++) {
    if ('([{'.includes(blanked[k])) depth++;
    else if (')]}'.includes(blanked[k]) ? depth-- === 0 : depth === 0 && ',;'.includes(blanked[k])) return k;
  }
  return blanked.length;
}

/** The expression that follows each match of a pattern, outside quotes. */
export function expressionsAfter(code: string, pattern: string): string[] {
  const blanked = withBlankStrings(code);
  return [...blanked.matchAll(new RegExp(pattern, 'g'))].map(({ index, 0: match }) =>
    code.slice(index + match.length, endOfExpression(blanked, index + match.length)).trim(),
  );
}

/** The expressions of a list parted by commas. */
function itemsOf(list: string): string[] {
  const end = endOfExpression(withBlankStrings(list), 0);
  return [list.slice(0, end).trim(), ...(list[end] === ',' ? itemsOf(list.slice(end + 1)) : [])];
}

/** Stands for a number that Sprintf writes into a name. */
export const ANY_NUMBER = '\0';

export interface Scope {
  /** Of all the scripts, without comments. */
  readonly code: string;
  readonly parameters: Readonly<Record<string, number | string>>;
  readonly variables: NodeJS.ProcessEnv;
}

const MOST_TEXTS = 1000;

/** Every text that an expression may give, whichever branches the script takes. Undefined if only Gmsh can tell. */
export function textsOf(expression: string, scope: Scope, open: readonly string[] = []): string[] | undefined {
  const all = (expressions: readonly string[], names = open): string[][] | undefined => {
    const texts = expressions.map((each) => textsOf(each, scope, names));
    return texts.every((each) => each !== undefined) ? texts : undefined;
  };
  if (new RegExp(`^(${STRING.source})$`).test(expression)) return [expression.slice(1, -1)];
  if (/^\w+$/.test(expression)) {
    // As in name = StrCat(name, ".step"), which a loop may repeat.
    if (open.includes(expression)) return undefined;
    const given = Object.hasOwn(scope.parameters, expression) ? [String(scope.parameters[expression])] : [];
    const assigned = expressionsAfter(scope.code, `(?<![\\w.])${expression}\\s*=(?!=)`);
    const texts = all(assigned, [...open, expression]);
    return texts && given.length + texts.length > 0 ? [...given, ...texts.flat()] : undefined;
  }
  const [, name = '', list = ''] = /^(\w*)\s*[([{]([^]*)[)\]}]$/.exec(expression) ?? [];
  const items = itemsOf(list);
  const first = (): string[] | undefined => textsOf(items[0], scope, open);
  switch (name) {
    case 'StrCat':
      return all(items)?.reduce<string[] | undefined>(
        (heads, tails) =>
          heads && heads.length * tails.length <= MOST_TEXTS
            ? heads.flatMap((head) => tails.map((tail) => head + tail))
            : undefined,
        [''],
      );
    case 'Sprintf':
      return first()?.map((format) => (items.length > 1 ? format.replace(/%[-+#\d.]*l?[a-z]/gi, ANY_NUMBER) : format));
    case 'StrChoice':
      return all(items.slice(1))?.flat();
    case 'GetEnv':
      return first()?.map((variable) => scope.variables[variable] ?? '');
    // Braces hold a constant's default, and then its attributes.
    case '':
    case 'Str':
    case 'DefineString':
      return list === '' ? undefined : first();
    default:
      return undefined;
  }
}
