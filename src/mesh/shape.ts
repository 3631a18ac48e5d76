import { elementCount, extentOf, signedMeasure } from './mesh.js';
import { thicknessOf, type Face } from './thickness.js';
import { elementAcross, type Topology } from './topology.js';
import { AXIS_VECTORS, sizeAt } from './vector.js';

/** Lengths of a region, in metres. Its surface elements are those that meet other regions, if any do. */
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
  const faces: Face[] = [];
  for (const e of elements) {
    const own = Math.abs(signedMeasure(mesh, e, gradients));
    for (let k = 0; k <= dim; k++) {
      const facet = elementFacets[e * (dim + 1) + k];
      const other = elementAcross(topology, facet, e);
      if (other >= 0 && inside[other]) continue;
      // |∇λ| is one over the element's height above the facet.
      const surface = other >= 0 ? inner : outer;
      const area = dim * own * sizeAt(gradients, k);
      faces.push({ element: e, corner: k, area });
      surface.area += area;
      surface.volume += dim * own;
    }
  }
  const surface = inner.area > 0 ? inner : outer;
  const thickness = thicknessOf(topology, inside, faces);
  const extents = (): number[] => AXIS_VECTORS.slice(0, dim).map((axis) => extentOf(mesh, axis, elements));
  return {
    thickness: thickness < Infinity ? thickness : Math.min(...extents()),
    surfaceElement: surface.volume / surface.area,
  };
}
