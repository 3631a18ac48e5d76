/** Numbers distinct simplices (edges, faces, elements) in the order in which they are first seen. */
export class SimplexTable {
  count = 0;
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly storage: Int32Array;

  /** For up to `capacity` simplices of `size` nodes each. */
  constructor(
    readonly size: number,
    nodeCount: number,
    capacity: number,
  ) {
    this.head = new Int32Array(nodeCount).fill(-1);
    this.next = new Int32Array(capacity);
    this.storage = new Int32Array(capacity * size);
  }

  /** [simplex][size] */
  get nodes(): Int32Array {
    return this.storage.subarray(0, this.count * this.size);
  }

  nodesOf(simplex: number): Int32Array {
    return this.storage.subarray(simplex * this.size, (simplex + 1) * this.size);
  }

  /** The number of the simplex with these ascending nodes, or −1. */
  find(nodes: Int32Array): number {
    const { size, storage } = this;
    for (let s = this.head[nodes[0]]; s >= 0; s = this.next[s]) {
      let k = 1;
      while (k < size && storage[s * size + k] === nodes[k]) k++;
      if (k === size) return s;
    }
    return -1;
  }

  /** The same, but a simplex not seen before gets the next number. */
  add(nodes: Int32Array): number {
    const known = this.find(nodes);
    if (known >= 0) return known;
    for (let k = 0; k < this.size; k++) this.storage[this.count * this.size + k] = nodes[k];
    this.next[this.count] = this.head[nodes[0]];
    this.head[nodes[0]] = this.count;
    return this.count++;
  }
}
