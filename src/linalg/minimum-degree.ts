import { forEachEntry, type Pattern } from './sparse.js';

/** Variables sorted by degree, in doubly linked lists. */
class DegreeQueue {
  readonly degree: Int32Array;
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(size: number) {
    this.degree = new Int32Array(size);
    this.head = new Int32Array(size + 1).fill(-1);
    this.next = new Int32Array(size);
    this.previous = new Int32Array(size);
  }

  add(i: number, degree: number): void {
    this.degree[i] = degree;
    this.next[i] = this.head[degree];
    this.previous[i] = -1;
    if (this.head[degree] >= 0) this.previous[this.head[degree]] = i;
    this.head[degree] = i;
    this.least = Math.min(this.least, degree);
  }

  remove(i: number): void {
    if (this.previous[i] >= 0) this.next[this.previous[i]] = this.next[i];
    else this.head[this.degree[i]] = this.next[i];
    if (this.next[i] >= 0) this.previous[this.next[i]] = this.previous[i];
  }

  takeLeast(): number {
    while (this.head[this.least] < 0) this.least++;
    const i = this.head[this.least];
    this.remove(i);
    return i;
  }
}

function sameItems(a: number[], b: number[]): boolean {
  return a.length === b.length && a.every((item, k) => item === b[k]);
}

/**
 * An elimination order for the first `size` unknowns, by approximate minimum degree on the quotient graph
 * (Amestoy, Davis and Duff, 1996). An eliminated variable becomes a clique of its neighbours.
 */
export function minimumDegree(pattern: Pattern, size: number): Int32Array {
  const lists = (): number[][] => Array.from({ length: size }, () => []);
  const [neighbours, cliquesOf, members] = [lists(), lists(), lists()];
  forEachEntry(pattern, size, (i, j) => {
    if (i === j) return;
    neighbours[i].push(j);
    neighbours[j].push(i);
  });
  /** The unknowns that each variable stands for; none once it is eliminated or merged. */
  const merged = Array.from({ length: size }, (_, i) => [i]);
  const weightOf = (variables: number[]): number => variables.reduce((sum, i) => sum + merged[i].length, 0);
  const cliqueWeight = new Int32Array(size);
  /** The weight of a clique outside the newest one. */
  const outside = new Int32Array(size);
  const mark = new Int32Array(size).fill(-1);
  const queue = new DegreeQueue(size);
  neighbours.forEach((list, i) => {
    queue.add(i, list.length);
  });

  const order: number[] = [];
  while (order.length < size) {
    const pivot = queue.takeLeast();
    for (const unknown of merged[pivot]) order.push(unknown);
    merged[pivot] = [];

    const clique: number[] = [];
    for (const list of [neighbours[pivot], ...cliquesOf[pivot].map((c) => members[c])]) {
      for (const i of list) {
        if (merged[i].length > 0 && mark[i] !== pivot) clique.push(i);
        if (merged[i].length > 0) mark[i] = pivot;
      }
    }
    for (const c of cliquesOf[pivot]) {
      members[c] = [];
      cliqueWeight[c] = 0;
    }
    for (const i of clique) {
      queue.remove(i);
      for (const c of cliquesOf[i]) {
        if (mark[c] !== pivot) outside[c] = cliqueWeight[c];
        mark[c] = pivot;
        outside[c] -= merged[i].length;
      }
    }

    // Variables with the same neighbours and cliques merge. Lists stay in one order, so they compare item by item.
    const alike = new Map<number, number[]>();
    for (const i of clique) {
      cliquesOf[i] = cliquesOf[i].filter((c) => outside[c] > 0);
      neighbours[i] = neighbours[i].filter((j) => merged[j].length > 0 && mark[j] !== pivot);
      const hash = [...cliquesOf[i], ...neighbours[i]].reduce((sum, k) => sum + k, 0);
      const candidates = alike.get(hash) ?? [];
      const twin = candidates.find(
        (j) => sameItems(cliquesOf[i], cliquesOf[j]) && sameItems(neighbours[i], neighbours[j]),
      );
      if (twin === undefined) alike.set(hash, [...candidates, i]);
      else merged[twin] = merged[twin].concat(merged[i].splice(0));
    }
    members[pivot] = clique.filter((i) => merged[i].length > 0);
    cliqueWeight[pivot] = weightOf(members[pivot]);
    for (const i of members[pivot]) {
      const beyond = cliquesOf[i].reduce((sum, c) => sum + outside[c], weightOf(neighbours[i]));
      const degree = Math.min(beyond, queue.degree[i]) + cliqueWeight[pivot];
      cliquesOf[i].push(pivot);
      queue.add(i, Math.min(degree, size - order.length) - merged[i].length);
    }
  }
  return Int32Array.from(order);
}
