/**
 * The lower triangle of a symmetric matrix, by columns. Rows ascend in a column.
 * Values in lanes are laid out [entry][lane], and vectors [row][lane].
 */
export interface Pattern {
  /** [column + 1] */
  readonly start: Int32Array;
  /** [entry] */
  readonly row: Int32Array;
}

export interface SparseMatrix extends Pattern {
  readonly value: Float64Array;
}

/** Lists of indices, stored end to end: list k is `item[start[k] … start[k + 1] − 1]`. */
export interface Lists {
  readonly start: Int32Array;
  readonly item: Int32Array;
}

/** Sorts items into `count` lists. `each` is called twice, and must report the same pairs both times. */
export function makeLists(count: number, each: (add: (list: number, item: number) => void) => void): Lists {
  const start = new Int32Array(count + 1);
  each((list) => start[list + 1]++);
  for (let k = 0; k < count; k++) start[k + 1] += start[k];
  const item = new Int32Array(start[count]);
  const next = start.slice();
  each((list, value) => (item[next[list]++] = value));
  return { start, item };
}

/** The pattern that couples all indices within each list. Every column starts with its diagonal. */
export function patternOfCliques(size: number, cliques: Lists): Pattern {
  const { start, item } = cliques;
  const owners = makeLists(size, (add) => {
    for (let c = 0; c + 1 < start.length; c++) for (let p = start[c]; p < start[c + 1]; p++) add(item[p], c);
  });
  const columns = makeLists(size, (add) => {
    const seenIn = new Int32Array(size).fill(-1);
    for (let i = 0; i < size; i++) {
      add(i, i);
      for (let q = owners.start[i]; q < owners.start[i + 1]; q++) {
        const c = owners.item[q];
        for (let p = start[c]; p < start[c + 1]; p++) {
          const j = item[p];
          if (j < i && seenIn[j] !== i) add(j, i);
          seenIn[j] = i;
        }
      }
    }
  });
  return { start: columns.start, row: columns.item };
}

/** All entries. */
export function densePattern(size: number): Pattern {
  return patternOfCliques(size, { start: Int32Array.of(0, size), item: new Int32Array(size).map((_, k) => k) });
}

/** The place of entry (i, j), which the pattern must hold. */
export function slotOf({ start, row }: Pattern, i: number, j: number): number {
  const wanted = Math.max(i, j);
  let low = start[Math.min(i, j)];
  let high = start[Math.min(i, j) + 1] - 1;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (row[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function withoutZeros(pattern: Pattern, values: Float64Array): SparseMatrix {
  const size = pattern.start.length - 1;
  const start = new Int32Array(size + 1);
  let count = 0;
  for (let p = 0; p < values.length; p++) if (values[p] !== 0) count++;
  const row = new Int32Array(count);
  const value = new Float64Array(count);
  count = 0;
  for (let j = 0; j < size; j++) {
    for (let p = pattern.start[j]; p < pattern.start[j + 1]; p++) {
      if (values[p] === 0) continue;
      row[count] = pattern.row[p];
      value[count++] = values[p];
    }
    start[j + 1] = count;
  }
  return { start, row, value };
}

/** Calls `visit` for each entry among the first `size` rows and columns. */
export function forEachEntry(
  { start, row }: Pattern,
  size: number,
  visit: (i: number, j: number, slot: number) => void,
): void {
  for (let j = 0; j < size; j++) for (let p = start[j]; p < start[j + 1] && row[p] < size; p++) visit(row[p], j, p);
}
