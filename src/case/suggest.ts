import { distance } from 'fastest-levenshtein';

/** A sentence that offers the known name which a misspelt one most resembles, or nothing. */
export function suggestion(name: string, known: readonly string[]): string {
  const [typed, ...candidates] = [name.slice(0, 80), ...known].map((text) =>
    text.toLowerCase().replaceAll(/[µμ]/g, 'u').replaceAll(/[-_ ]/g, ''),
  );
  const costs = candidates.map((text) =>
    typed.length > 3 && text.length > 3 && (text.includes(typed) || typed.includes(text))
      ? Math.min(1.5, distance(typed, text))
      : distance(typed, text),
  );
  const least = costs.reduce((a, b) => Math.min(a, b), Infinity);
  return least <= Math.max(typed.length > 3 ? 2 : 1, typed.length / 3)
    ? ` Did you mean "${known[costs.indexOf(least)]}"?`
    : '';
}
