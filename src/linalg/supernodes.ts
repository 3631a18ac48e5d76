import { forEachEntry, makeLists, type Lists, type Pattern } from './sparse.js';

/**
 * The structure of a Cholesky factor L. A supernode is a run of columns with the same rows, stored as a dense
 * column-major panel whose first rows are its own columns. The diagonal holds 1 / L_jj.
 */
export interface Supernodes {
  readonly size: number;
  /** Column of L → unknown. */
  readonly order: Int32Array;
  /** [supernode + 1]: its first column. */
  readonly column: Int32Array;
  readonly rows: Lists;
  /** [supernode + 1]: where its panel starts, in entries. */
  readonly panel: Float64Array;
  /** For each supernode, pairs (slot in the matrix, place in the panel). */
  readonly entries: Lists;
  /** For each supernode, pairs (earlier supernode that updates it, that one's first row in it). */
  readonly updates: Lists;
  /** Multiply–adds of one factorisation. */
  readonly work: number;
}

/** Keeps a panel's columns in cache while they update one another. */
const WIDEST = 128;

function inverse(order: Int32Array): Int32Array {
  const rank = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) rank[order[k]] = k;
  return rank;
}

/** For each row of the reordered matrix, its columns left of the diagonal. */
function rowsOf(pattern: Pattern, rank: Int32Array): Lists {
  return makeLists(rank.length, (add) => {
    forEachEntry(pattern, rank.length, (i, j) => {
      if (i !== j) add(Math.max(rank[i], rank[j]), Math.min(rank[i], rank[j]));
    });
  });
}

function eliminationTree({ start, item }: Lists): Int32Array {
  const parent = new Int32Array(start.length - 1).fill(-1);
  const ancestor = parent.slice();
  for (let i = 0; i < parent.length; i++) {
    for (let p = start[i]; p < start[i + 1]; p++) {
      for (let j = item[p]; j >= 0 && j < i;) {
        const above = ancestor[j];
        ancestor[j] = i;
        if (above < 0) parent[j] = i;
        j = above;
      }
    }
  }
  return parent;
}

/** The same elimination, ordered so that each subtree is contiguous. */
function postordered(order: Int32Array, parent: Int32Array): Int32Array {
  const size = order.length;
  const weight = new Int32Array(size).fill(1);
  for (let j = 0; j < size; j++) if (parent[j] >= 0) weight[parent[j]] += weight[j];
  const result = new Int32Array(size);
  const end = new Int32Array(size + 1).fill(size);
  for (let j = size - 1; j >= 0; j--) {
    const above = parent[j] < 0 ? size : parent[j];
    end[j] = end[above] - 1;
    end[above] -= weight[j];
    result[end[j]] = order[j];
  }
  return result;
}

/** Calls `visit` for each entry of L below the diagonal blocks, row by row. `owner` maps columns to the tree's nodes. */
function forEachFill(
  left: Lists,
  owner: Int32Array,
  parent: Int32Array,
  visit: (node: number, i: number) => void,
): void {
  const mark = new Int32Array(parent.length).fill(-1);
  for (let i = 0; i < owner.length; i++) {
    mark[owner[i]] = i;
    for (let p = left.start[i]; p < left.start[i + 1]; p++) {
      for (let node = owner[left.item[p]]; mark[node] !== i; node = parent[node]) {
        mark[node] = i;
        visit(node, i);
      }
    }
  }
}

/** The first column of each supernode. A few zeros are stored where that makes panels wider. */
function partition(left: Lists, parent: Int32Array): Int32Array {
  const size = parent.length;
  const below = new Int32Array(size);
  forEachFill(
    left,
    parent.map((_, j) => j),
    parent,
    (j) => below[j]++,
  );
  const column = [0];
  for (let j = 1, zeros = 0; j <= size; j++) {
    const width = j - column[column.length - 1];
    if (j < size && parent[j - 1] === j && width < WIDEST) {
      const added = width * (below[j] + 1 - below[j - 1]);
      zeros += added;
      if (added === 0 || zeros <= 0.06 * (width + 1) * (below[j] + width / 2)) continue;
    }
    column.push(j);
    zeros = 0;
  }
  return Int32Array.from(column);
}

/** Analyses the leading block of a matrix, for the given elimination order of its unknowns. */
export function analyse(pattern: Pattern, elimination: Int32Array): Supernodes {
  const size = elimination.length;
  const order = postordered(elimination, eliminationTree(rowsOf(pattern, inverse(elimination))));
  const rank = inverse(order);
  const left = rowsOf(pattern, rank);
  const parent = eliminationTree(left);
  const column = partition(left, parent);
  const count = column.length - 1;
  const owner = new Int32Array(size);
  for (let s = 0; s < count; s++) owner.fill(s, column[s], column[s + 1]);
  const above = column.subarray(1).map((end) => (parent[end - 1] < 0 ? -1 : owner[parent[end - 1]]));
  const rows = makeLists(count, (add) => {
    for (let j = 0; j < size; j++) add(owner[j], j);
    forEachFill(left, owner, above, add);
  });

  const panel = new Float64Array(count + 1);
  let work = 0;
  for (let s = 0; s < count; s++) {
    const height = rows.start[s + 1] - rows.start[s];
    panel[s + 1] = panel[s] + height * (column[s + 1] - column[s]);
    for (let j = 0; j < column[s + 1] - column[s]; j++) work += (height - j) ** 2 / 2;
  }
  const updates = makeLists(count, (add) => {
    for (let s = 0; s < count; s++) {
      for (let p = rows.start[s] + 1; p < rows.start[s + 1]; p++) {
        const target = owner[rows.item[p]];
        if (target === owner[rows.item[p - 1]]) continue;
        add(target, s);
        add(target, p - rows.start[s]);
      }
    }
  });

  // Each entry first holds its row and column, and then its place.
  const columnOf = new Int32Array(pattern.row.length);
  const entries = makeLists(count, (add) => {
    forEachEntry(pattern, size, (i, j, slot) => {
      columnOf[slot] = Math.min(rank[i], rank[j]);
      add(owner[columnOf[slot]], slot);
      add(owner[columnOf[slot]], Math.max(rank[i], rank[j]));
    });
  });
  const local = new Int32Array(size);
  for (let s = 0; s < count; s++) {
    const height = rows.start[s + 1] - rows.start[s];
    for (let k = 0; k < height; k++) local[rows.item[rows.start[s] + k]] = k;
    for (let p = entries.start[s]; p < entries.start[s + 1]; p += 2) {
      entries.item[p + 1] = local[entries.item[p + 1]] + (columnOf[entries.item[p]] - column[s]) * height;
    }
  }
  return { size, order, column, rows, panel, entries, updates, work };
}
