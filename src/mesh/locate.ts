import { signedMeasure, type Mesh } from './mesh.js';

/** The first element, among some, that holds a point given in the mesh's unit. */
export function elementAt(mesh: Mesh, elements: Iterable<number>, point: readonly number[]): number | undefined {
  const { dim, points, unit } = mesh;
  const gradients = new Float64Array(12);
  for (const e of elements) {
    signedMeasure(mesh, e, gradients);
    const first = 3 * mesh.elements[e * (dim + 1)];
    let inside = true;
    for (let k = 0; k <= dim && inside; k++) {
      let lambda = k === 0 ? 1 : 0;
      for (let a = 0; a < dim; a++) lambda += unit * gradients[3 * k + a] * (point[a] - points[first + a]);
      inside = lambda > -1e-6;
    }
    if (inside) return e;
  }
  return undefined;
}
