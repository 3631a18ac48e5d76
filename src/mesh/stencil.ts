import { dot, matrix, plainDense, solveFactored } from '../linalg/dense.js';
import { centreOf, nodesOf, type Mesh } from './mesh.js';
import { minus } from './vector.js';

/** A value at a point, as a weighted sum of the values at some elements' centres. */
export interface Stencil {
  readonly elements: readonly number[];
  readonly weights: readonly number[];
}

/**
 * Fits a linear function to the elements of a region that touch the one that holds the point. That is an order more
 * accurate than the element's own value, which serves where they are too few or lie in a row.
 */
export function stencilAt(mesh: Mesh, region: readonly number[], holder: number, point: readonly number[]): Stencil {
  const size = mesh.dim + 1;
  const touches = new Uint8Array(mesh.points.length / 3);
  for (const node of nodesOf(mesh, holder)) touches[node] = 1;
  const elements = region.filter((e) => {
    for (let p = e * size; p < (e + 1) * size; p++) if (touches[mesh.elements[p]]) return true;
    return false;
  });
  const offsets = elements.map((e) => minus(centreOf(mesh, nodesOf(mesh, e)), point).slice(0, mesh.dim));
  const reach = Math.max(...offsets.flat().map(Math.abs));
  const rows = offsets.map((offset) => Float64Array.of(1, ...offset.map((x) => x / reach)));
  const closeness = rows.map((row) => 1 / (dot(row, row) - 0.9) ** 2);
  const normal = matrix(size, size, (a, b) => rows.reduce((sum, row, k) => sum + closeness[k] * row[a] * row[b], 0));
  if (elements.length > size && plainDense.cholesky(normal)) {
    const value = solveFactored(normal, new Float64Array(size).fill(1, 0, 1));
    const weights = rows.map((row, k) => closeness[k] * dot(row, value));
    if (weights.reduce((sum, weight) => sum + Math.abs(weight), 0) < 5) return { elements, weights };
  }
  return { elements: [holder], weights: [1] };
}
