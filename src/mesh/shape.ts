import { elementCount, extentOf, signedMeasure } from './mesh.js';
import { elementAcross, type Topology } from './topology.js';
import { AXIS_VECTORS, sizeAt } from './vector.js';

/**
 * Lengths of a region, in metres. Its thickness is 2 · dim · volume / surface, which is the diameter of a ball and the
 * side of a cube, but no more than its least extent. Its surface is where it meets other regions, if it does.
 */
export function shapeOf(
  topology: Topology,
  elements: readonly number[],
): { thickness: number; surfaceElement: number } {
  const { mesh, elementFacets } = topology;
  const { dim } = mesh;
  const inside = new Uint8Array(elementCount(mesh));
  for (const e of elements) inside[e] = 1;
  const gradients = new Float64Array(12);
  const [inner, outer] = [0, 1].map(() => ({ area: 0, volume: 0 }));
  let volume = 0;
  for (const e of elements) {
    const own = Math.abs(signedMeasure(mesh, e, gradients));
    volume += own;
    for (let k = 0; k <= dim; k++) {
      const facet = elementFacets[e * (dim + 1) + k];
      const other = elementAcross(topology, facet, e);
      if (other >= 0 && inside[other]) continue;
      // |∇λ| is one over the element's height above the facet.
      const surface = other >= 0 ? inner : outer;
      surface.area += dim * own * sizeAt(gradients, k);
      surface.volume += dim * own;
    }
  }
  const surface = inner.area > 0 ? inner : outer;
  const extents = AXIS_VECTORS.slice(0, dim).map((axis) => extentOf(mesh, axis, elements));
  return {
    thickness: Math.min((2 * dim * volume) / surface.area, ...extents),
    surfaceElement: surface.volume / surface.area,
  };
}
