import type { Mesh } from './mesh.js';

/** Finds nodes by their position, to within a tolerance along each axis. */
export class NodeFinder {
  private readonly bins = new Map<number, number[]>();

  constructor(
    private readonly mesh: Mesh,
    private readonly tolerance: number,
  ) {}

  add(node: number): void {
    const key = this.binOf(this.mesh.points.subarray(3 * node));
    const bin = this.bins.get(key);
    if (bin) bin.push(node);
    else this.bins.set(key, [node]);
  }

  find(point: ArrayLike<number>): number | undefined {
    const isNear = (node: number): boolean =>
      [0, 1, 2].every((a) => Math.abs(this.mesh.points[3 * node + a] - point[a]) <= this.tolerance);
    const key = this.binOf(point);
    return [key, key - 1, key + 1].flatMap((near) => this.bins.get(near) ?? []).find(isNear);
  }

  /** Bins are slabs across a skew direction, along which the nodes of a plane or a lattice spread out. */
  private binOf(point: ArrayLike<number>): number {
    return Math.floor((0.4142136 * point[0] + 0.3183099 * point[1] + 0.2360679 * point[2]) / this.tolerance);
  }
}
