import { signedMeasure, type Mesh } from '../mesh/mesh.js';
import { LOCAL_EDGES } from '../mesh/topology.js';

/**
 * The lowest-order shape functions of one element at a time. Each has the form a + j × (x − centre) / 2, where
 * a is its mean and j its curl. The components of (a, j) are its modes: 3 in 2D and 6 in 3D, as many as edges.
 */
export class Whitney {
  readonly modes: number;
  /** ∇λ, [corner][3] */
  readonly gradients = new Float64Array(12);
  /** The modes of w = λ_p ∇λ_q − λ_q ∇λ_p, [edge][mode] */
  readonly edgeModes = new Float64Array(36);

  constructor(private readonly mesh: Mesh) {
    this.modes = 3 * mesh.dim - 3;
  }

  /** Returns the element's area or volume. */
  moveTo(element: number): number {
    const { mesh, modes, gradients: g, edgeModes } = this;
    const { dim } = mesh;
    const measure = signedMeasure(mesh, element, g);
    for (let k = 0; k < modes; k++) {
      const p = 3 * LOCAL_EDGES[dim][k][0];
      const q = 3 * LOCAL_EDGES[dim][k][1];
      for (let a = 0; a < dim; a++) edgeModes[modes * k + a] = (g[q + a] - g[p + a]) / (dim + 1);
      for (let m = dim; m < modes; m++) {
        const b = (m + 1) % 3;
        const c = (m + 2) % 3;
        edgeModes[modes * k + m] = 2 * (g[p + b] * g[q + c] - g[p + c] * g[q + b]);
      }
    }
    return Math.abs(measure);
  }
}
