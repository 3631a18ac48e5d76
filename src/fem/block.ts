import { slotOf, type Lists, type Pattern } from '../linalg/sparse.js';
import type { Dimension } from '../mesh/mesh.js';
import type { Space } from './space/space.js';
import { Whitney } from './whitney.js';

/** The unknowns of each element. Those whose shape function has no curl there come first. */
export interface ElementUnknowns extends Lists {
  /** [element]: where those with a curl start. */
  readonly curlStart: Int32Array;
}

/** All that integration needs of a region's elements, in flat arrays. */
export interface Block {
  readonly dim: Dimension;
  /** Quadrature points of an element: dim + 1 in a conductor, and 1 elsewhere, where h is constant. */
  readonly points: number;
  readonly unknowns: ElementUnknowns;
  /** [entry of `unknowns`][mode]: see `Whitney`. */
  readonly shapes: Float64Array;
  /** [element]: the weight of a point, then r = (x − centre) / 2 as [point][dim]. */
  readonly geometry: Float64Array;
  /** For each element and each pair j ≤ i of its unknowns, the place of entry (i, j) in the matrix. */
  readonly slots: Int32Array;
}

export function unknownsOf(space: Space, elements: ArrayLike<number>): ElementUnknowns {
  const { potential, edgeUnknowns, free } = space;
  const { topology, conducts } = space.domain;
  const { dim, elements: nodes } = topology.mesh;
  const edges = 3 * dim - 3;
  const start = new Int32Array(elements.length + 1);
  const curlStart = new Int32Array(elements.length);
  const lastSeenIn = new Int32Array(free + space.ports).fill(-1);
  const item: number[] = [];
  const add = (unknown: number, k: number): void => {
    if (unknown < 0 || lastSeenIn[unknown] === k) return;
    lastSeenIn[unknown] = k;
    item.push(unknown);
  };
  for (let k = 0; k < elements.length; k++) {
    const e = elements[k];
    for (let corner = 0; corner <= dim; corner++) add(potential[nodes[e * (dim + 1) + corner]], k);
    for (let a = 0; space.uniform && a < dim; a++) add(free + a, k);
    curlStart[k] = item.length;
    for (let p = edges * e; p < edges * (e + 1); p++) {
      const edge = topology.elementEdges[p];
      for (let q = edgeUnknowns.start[edge]; q < edgeUnknowns.start[edge + 1]; q++) add(edgeUnknowns.item[q], k);
    }
    start[k + 1] = item.length;
    if (!conducts[e]) curlStart[k] = item.length;
  }
  return { start, curlStart, item: Int32Array.from(item) };
}

function slotsOf(pattern: Pattern, { start, item }: Lists): Int32Array {
  let count = 0;
  for (let e = 0; e + 1 < start.length; e++) count += ((start[e + 1] - start[e]) * (start[e + 1] - start[e] + 1)) / 2;
  const slots = new Int32Array(count);
  for (let e = 0, next = 0; e + 1 < start.length; e++) {
    for (let i = start[e]; i < start[e + 1]; i++) {
      for (let j = start[e]; j <= i; j++) slots[next++] = slotOf(pattern, item[i], item[j]);
    }
  }
  return slots;
}

/** `elements` must all conduct, or none. `depth` is the length along z of a 2D model, and 1 in 3D. */
export function makeBlock(space: Space, pattern: Pattern, elements: ArrayLike<number>, depth: number): Block {
  const { potential, edgeUnknowns, edgeWeights, free } = space;
  const { mesh, elementEdges } = space.domain.topology;
  const { dim } = mesh;
  const whitney = new Whitney(mesh);
  const { modes, gradients, edgeModes } = whitney;
  const points = space.domain.conducts[elements[0]] ? dim + 1 : 1;
  // The symmetric rule of degree 2 puts each point this far from the centre towards a corner.
  const reach = points === 1 ? 0 : 1 / Math.sqrt(dim + 2);
  const unknowns = unknownsOf(space, elements);
  const shapes = new Float64Array(modes * unknowns.item.length);
  const geometry = new Float64Array(elements.length * (1 + points * dim));
  const shapeOf = new Float64Array(free + space.ports);

  for (let k = 0; k < elements.length; k++) {
    const e = elements[k];
    const first = k * (1 + points * dim);
    geometry[first] = (depth * whitney.moveTo(e)) / points;
    for (let i = unknowns.start[k]; i < unknowns.start[k + 1]; i++) shapeOf[unknowns.item[i]] = modes * i;
    for (let a = 0; a < dim; a++) {
      if (space.uniform) shapes[shapeOf[free + a] + a] = 1;
      let centre = 0;
      for (let corner = 0; corner <= dim; corner++) {
        const node = mesh.elements[e * (dim + 1) + corner];
        centre += mesh.points[3 * node + a] / (dim + 1);
        if (potential[node] >= 0) shapes[shapeOf[potential[node]] + a] += gradients[3 * corner + a];
      }
      for (let q = 0; q < points; q++) {
        const corner = mesh.points[3 * mesh.elements[e * (dim + 1) + q] + a];
        geometry[first + 1 + q * dim + a] = ((corner - centre) * mesh.unit * reach) / 2;
      }
    }
    for (let local = 0; local < modes; local++) {
      const edge = elementEdges[modes * e + local];
      for (let q = edgeUnknowns.start[edge]; q < edgeUnknowns.start[edge + 1]; q++) {
        const shape = shapeOf[edgeUnknowns.item[q]];
        for (let m = 0; m < (points > 1 ? modes : dim); m++)
          shapes[shape + m] += edgeWeights[q] * edgeModes[modes * local + m];
      }
    }
  }
  return { dim, points, unknowns, shapes, geometry, slots: slotsOf(pattern, unknowns) };
}
