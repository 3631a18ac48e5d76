import { elementAt } from './locate.js';
import { boundingBox, centreOf, nodesOf } from './mesh.js';
import { elementBeside, type Topology } from './topology.js';

/** A boundary facet with an element right outside it. Two regions touch there, and each has its own nodes. */
export function findSlit(topology: Topology, boundary: readonly number[]): number | undefined {
  const { mesh, facets } = topology;
  const { dim, points } = mesh;
  const { low, size } = boundingBox(mesh);
  const isOnBox = (nodes: Int32Array): boolean =>
    low.some(
      (start, a) =>
        a < dim &&
        [0, size[a]].some((side) =>
          nodes.every((node) => Math.abs(points[3 * node + a] - start - side) <= 1e-9 * size[a]),
        ),
    );
  const inner = boundary.filter((facet) => !isOnBox(facets.nodesOf(facet)));

  // Each element goes into the bins of a grid that is as coarse as itself.
  const grids = new Map<number, Map<number, number[]>>();
  const keyOf = (point: readonly number[], step: number): number =>
    point.reduce((key, x, a) => (key * 100_003 + (a < dim ? Math.floor((x - low[a]) / step) : 0)) % 2 ** 35, 0);
  for (const e of new Set(inner.map((facet) => elementBeside(topology, facet, 0)))) {
    const box = boundingBox({
      points: Float64Array.from([...nodesOf(mesh, e)].flatMap((node) => [...points.subarray(3 * node, 3 * node + 3)])),
    });
    const step = 2 ** Math.ceil(Math.log2(Math.max(...box.size)));
    const grid = grids.get(step) ?? new Map<number, number[]>();
    grids.set(step, grid);
    const corners = Array.from({ length: 2 ** dim }, (_, k) => box.low.map((x, a) => x + ((k >> a) & 1) * box.size[a]));
    for (const key of new Set(corners.map((corner) => keyOf(corner, step))))
      if (!grid.get(key)?.push(e)) grid.set(key, [e]);
  }

  return inner.find((facet) => {
    const own = elementBeside(topology, facet, 0);
    const [middle, centre] = [facets.nodesOf(facet), nodesOf(mesh, own)].map((nodes) => centreOf(mesh, nodes));
    const outside = middle.map((x, a) => x + 1e-5 * (x - centre[a]));
    const near = [...grids].flatMap(([step, grid]) => grid.get(keyOf(outside, step)) ?? []);
    return (
      elementAt(
        mesh,
        near.filter((e) => e !== own),
        outside,
      ) !== undefined
    );
  });
}
