/** Union–find over 0 … size − 1. */
export class DisjointSets {
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.parent = new Int32Array(size).fill(-1);
  }

  find(item: number): number {
    const { parent } = this;
    let root = item;
    while (parent[root] >= 0) root = parent[root];
    for (let k = item; k !== root;) {
      const above = parent[k];
      parent[k] = root;
      k = above;
    }
    return root;
  }

  /** True if the two were in different sets. */
  join(a: number, b: number): boolean {
    const rootA = this.find(a);
    const rootB = this.find(b);
    if (rootA !== rootB) this.parent[Math.max(rootA, rootB)] = Math.min(rootA, rootB);
    return rootA !== rootB;
  }
}
