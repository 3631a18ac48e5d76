export type Dimension = 2 | 3;

/** Triangles in the plane z = constant, or tetrahedra. */
export interface Mesh {
  /** The file it came from, for messages. */
  readonly source: string;
  readonly dim: Dimension;
  /** Metres per unit of `points`. */
  readonly unit: number;
  /** [node][3] */
  readonly points: Float64Array;
  /** [element][dim + 1], the nodes of each in ascending order. */
  readonly elements: Int32Array;
}

export function elementCount(mesh: Mesh): number {
  return mesh.elements.length / (mesh.dim + 1);
}

export function nodesOf(mesh: Mesh, element: number): Int32Array {
  return mesh.elements.subarray(element * (mesh.dim + 1), (element + 1) * (mesh.dim + 1));
}

export function centreOf(mesh: Mesh, nodes: ArrayLike<number>): number[] {
  const centre = [0, 0, 0];
  for (let k = 0; k < nodes.length; k++) {
    for (let a = 0; a < 3; a++) centre[a] += mesh.points[3 * nodes[k] + a] / nodes.length;
  }
  return centre;
}

/** The middle of some nodes, as text in the mesh's unit. */
export function placeOf(mesh: Mesh, nodes: ArrayLike<number>): string {
  const coordinates = centreOf(mesh, nodes).slice(0, mesh.dim);
  return `(${coordinates.map((x) => Number(x.toPrecision(6))).join(', ')})`;
}

export function boundingBox({ points }: Pick<Mesh, 'points'>): { low: number[]; size: number[] } {
  const low = [Infinity, Infinity, Infinity];
  const high = [-Infinity, -Infinity, -Infinity];
  for (let k = 0; k < points.length; k++) {
    low[k % 3] = Math.min(low[k % 3], points[k]);
    high[k % 3] = Math.max(high[k % 3], points[k]);
  }
  return { low, size: high.map((x, a) => x - low[a]) };
}

const J = new Float64Array(9);

/**
 * The signed area or volume of an element, in SI units.
 * Also writes ∇λ, the gradients of its barycentric coordinates, to `gradients` [dim + 1][3].
 */
export function signedMeasure(mesh: Mesh, element: number, gradients?: Float64Array): number {
  const { dim, points, elements, unit } = mesh;
  const first = element * (dim + 1);
  for (let k = 0; k < dim; k++) {
    for (let a = 0; a < 3; a++) {
      J[3 * k + a] = (points[3 * elements[first + k + 1] + a] - points[3 * elements[first] + a]) * unit;
    }
  }
  if (dim === 2) {
    J[2] = J[5] = J[6] = J[7] = 0;
    J[8] = 1;
  }
  const determinant =
    J[0] * (J[4] * J[8] - J[5] * J[7]) + J[1] * (J[5] * J[6] - J[3] * J[8]) + J[2] * (J[3] * J[7] - J[4] * J[6]);
  if (gradients) {
    for (let a = 0; a < 3; a++) {
      const b = (a + 1) % 3;
      const c = (a + 2) % 3;
      gradients[a] = 0;
      for (let k = 0; k < dim; k++) {
        const p = 3 * ((k + 1) % 3);
        const q = 3 * ((k + 2) % 3);
        gradients[3 * (k + 1) + a] = (J[p + b] * J[q + c] - J[p + c] * J[q + b]) / determinant;
        gradients[a] -= gradients[3 * (k + 1) + a];
      }
    }
  }
  return determinant / (dim === 2 ? 2 : 6);
}

/** The area or volume of some elements, or of all, in SI units. */
export function measureOf(mesh: Mesh, elements?: readonly number[]): number {
  let sum = 0;
  for (let k = 0, count = elements?.length ?? elementCount(mesh); k < count; k++)
    sum += Math.abs(signedMeasure(mesh, elements ? elements[k] : k));
  return sum;
}

/** How far some elements, or all, reach along a unit vector: the least and the greatest coordinate. */
export function rangeOf(mesh: Mesh, [x, y, z]: readonly number[], elements?: readonly number[]): [number, number] {
  const { dim, points } = mesh;
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0, count = elements?.length ?? elementCount(mesh); k < count; k++) {
    for (let corner = 0, first = (elements ? elements[k] : k) * (dim + 1); corner <= dim; corner++) {
      const p = 3 * mesh.elements[first + corner];
      const along = x * points[p] + y * points[p + 1] + z * points[p + 2];
      if (along < low) low = along;
      if (along > high) high = along;
    }
  }
  return [low, high];
}

/** The length of that range, in metres. */
export function extentOf(mesh: Mesh, direction: readonly number[], elements?: readonly number[]): number {
  const [low, high] = rangeOf(mesh, direction, elements);
  return (high - low) * mesh.unit;
}

/** Some elements along a Z-order curve, on which neighbours in space mostly follow one another. */
export function inSpatialOrder(mesh: Mesh, elements: readonly number[]): number[] {
  const { low, size } = boundingBox(mesh);
  const keys = new Float64Array(elementCount(mesh));
  for (const e of elements) {
    const bins = centreOf(mesh, nodesOf(mesh, e)).map((x, a) => (1023 * (x - low[a])) / (size[a] || 1));
    for (let bit = 9; bit >= 0; bit--) for (const bin of bins) keys[e] = 2 * keys[e] + ((bin >> bit) & 1);
  }
  return elements.toSorted((a, b) => keys[a] - keys[b]);
}

/** The elements with their nodes in an order that makes each measure positive. */
export function orientedElements(mesh: Mesh): Int32Array {
  const nodes = mesh.elements.slice();
  for (let e = 0, first = 0; first < nodes.length; e++, first += mesh.dim + 1) {
    if (signedMeasure(mesh, e) < 0) nodes.subarray(first, first + 2).reverse();
  }
  return nodes;
}
