export const sum = (values: readonly number[]): number => values.reduce((total, value) => total + value, 0);
export const mean = (values: readonly number[]): number => sum(values) / values.length;
export const least = (values: readonly number[]): number => values.reduce((a, b) => Math.min(a, b), Infinity);
export const greatest = (values: readonly number[]): number => values.reduce((a, b) => Math.max(a, b), -Infinity);

/** Through points with rising x, and level beyond them. */
export function interpolate(x: readonly number[], y: readonly number[], at: number): number {
  const k = x.findIndex((value) => value >= at);
  if (k <= 0) return y[k === 0 ? 0 : y.length - 1];
  return y[k - 1] + ((y[k] - y[k - 1]) * (at - x[k - 1])) / (x[k] - x[k - 1]);
}

export function quantile(values: readonly number[], share: number): number {
  const sorted = values.toSorted((a, b) => a - b);
  return interpolate([...sorted.keys()], sorted, share * (sorted.length - 1));
}

/** At most so many, at even distances from the first to the last. */
export function thinned<Item>(items: readonly Item[], count: number): Item[] {
  if (items.length <= count) return [...items];
  return Array.from({ length: count }, (_, k) => items[Math.round((k * (items.length - 1)) / Math.max(count - 1, 1))]);
}

/** At most so many, in their order. Multiples of the golden ratio pick evenly, and never in step with a table's grid. */
export function scattered<Item>(items: readonly Item[], count: number): Item[] {
  const rank = (k: number): number => ((k + 1) * 0.6180339887498949) % 1;
  const chosen = new Set([...items.keys()].sort((a, b) => rank(a) - rank(b)).slice(0, count));
  return items.filter((_, k) => chosen.has(k));
}

/** The places of so many points, each as far as can be from those before it. The first is the nearest to the centre. */
export function farApart(points: readonly (readonly number[])[], count: number): number[] {
  const distance = (a: readonly number[], b: readonly number[]): number => Math.hypot(...a.map((x, k) => x - b[k]));
  const centre = points[0].map((_, k) => mean(points.map((point) => point[k])));
  let merits = points.map((point) => -distance(point, centre));
  const chosen: number[] = [];
  while (chosen.length < Math.min(count, points.length)) {
    const best = merits.indexOf(greatest(merits));
    const before = chosen.length > 0 ? merits : undefined;
    merits = points.map((point, k) =>
      Math.min(before?.[k] ?? Infinity, k === best ? -1 : distance(point, points[best])),
    );
    chosen.push(best);
  }
  return chosen;
}
