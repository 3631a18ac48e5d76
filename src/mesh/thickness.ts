import { centreOf, nodesOf, boundingBox, signedMeasure } from './mesh.js';
import { boundaryFacets, elementAcross, elementBeside, type Topology } from './topology.js';
import { dot, minus, scaled, unit } from './vector.js';

/** Facet `corner` of an element lies opposite that corner. */
export interface Face {
  readonly element: number;
  readonly corner: number;
  readonly area: number;
}

const MOST_RAYS = 1000;
/** A ray between parallel mirrors never leaves. */
const MOST_REFLECTIONS = 6;
/** The share of the surface below which the region may be thinner. The largest faces of a brick have a third or more. */
const THINNER = 0.25;
/** Uneven, so that rays miss the edges of a regular grid. */
const WEIGHTS = [1.013, 0.979, 1.007];

const gradients = new Float64Array(12);
const gradientOf = (corner: number): Float64Array => gradients.subarray(3 * corner, 3 * corner + 3);

/** The facets on planes of symmetry: flat parts of the mesh's boundary that cut both the region and something else. */
function mirrorsOf(topology: Topology, inside: Uint8Array): Set<number> {
  const { mesh, facetSides } = topology;
  const { low, size } = boundingBox(mesh);
  const planes = new Map<string, number[]>();
  for (const facet of boundaryFacets(topology)) {
    const [element, corner] = [elementBeside(topology, facet, 0), facetSides[2 * facet] % (mesh.dim + 1)];
    signedMeasure(mesh, element, gradients);
    const normal = unit(gradientOf(corner));
    const point = centreOf(mesh, [nodesOf(mesh, element)[corner === 0 ? 1 : 0]]);
    const offset = dot(normal, minus(point, low)) / Math.hypot(...size);
    const key = [...normal, offset].map((x) => Math.round(1e5 * x)).join();
    (planes.get(key) ?? planes.set(key, []).get(key))?.push(facet);
  }
  const isShared = (facets: number[]): boolean => facets.some((facet) => !inside[elementBeside(topology, facet, 0)]);
  return new Set([...planes.values()].filter(isShared).flat());
}

/** How far the region reaches from a face along its normal, in metres. */
function depthBelow(topology: Topology, inside: Uint8Array, mirrors: ReadonlySet<number>, face: Face): number {
  const { mesh, elementFacets } = topology;
  const { dim } = mesh;
  const placeOf = (node: number): number[] => scaled(centreOf(mesh, [node]), mesh.unit);
  let { element } = face;
  const corners = [...nodesOf(mesh, element)].filter((_, k) => k !== face.corner).map(placeOf);
  const total = WEIGHTS.slice(0, dim).reduce((sum, weight) => sum + weight);
  let point = [0, 1, 2].map((a) => corners.reduce((sum, x, k) => sum + (WEIGHTS[k] * x[a]) / total, 0));
  signedMeasure(mesh, element, gradients);
  let direction = unit(gradientOf(face.corner));
  let depth = 0;
  for (let steps = 0, reflections = 0; steps < 1e5 && reflections <= MOST_REFLECTIONS; steps++) {
    signedMeasure(mesh, element, gradients);
    const from = minus(point, placeOf(nodesOf(mesh, element)[0]));
    // The ray leaves where the first barycentric coordinate λ + t ∇λ·d falls to zero.
    let [way, exit] = [Infinity, 0];
    for (let k = 0; k <= dim; k++) {
      const gradient = gradientOf(k);
      const slope = dot(gradient, direction);
      const t = -(Number(k === 0) + dot(gradient, from)) / slope;
      if (slope < -1e-9 * Math.sqrt(dot(gradient, gradient)) && t < way) [way, exit] = [t, k];
    }
    depth += way;
    point = minus(point, scaled(direction, -way));
    const facet = elementFacets[element * (dim + 1) + exit];
    const next = elementAcross(topology, facet, element);
    if (mirrors.has(facet)) {
      const normal = unit(gradientOf(exit));
      direction = minus(direction, scaled(normal, 2 * dot(direction, normal)));
      reflections++;
    } else if (next >= 0 && inside[next]) element = next;
    else return depth;
  }
  return Infinity;
}

/**
 * The thickness of a region, in metres: the depth along the normal that three quarters of its surface reach or pass.
 * That is the diameter of a ball or a wire, the least side of a brick, and the wall of a ring, a tube or a frame.
 * A region that planes of symmetry cut is taken whole. `faces` are all those that bound it.
 */
export function thicknessOf(topology: Topology, inside: Uint8Array, faces: readonly Face[]): number {
  const facetOf = ({ element, corner }: Face): number =>
    topology.elementFacets[element * (topology.mesh.dim + 1) + corner];
  const isCut = faces.some((face) => elementAcross(topology, facetOf(face), face.element) < 0);
  const mirrors = isCut ? mirrorsOf(topology, inside) : new Set<number>();
  const surface = faces.filter((face) => !mirrors.has(facetOf(face)));
  // Rays start at even steps of area, and a large face stands for all that start on it.
  const share = surface.reduce((sum, { area }) => sum + area, 0) / MOST_RAYS;
  let passed = 0.5;
  const depths = surface.flatMap((face) => {
    const count = -Math.floor(passed) + Math.floor((passed += face.area / share));
    return count > 0 ? Array<number>(count).fill(depthBelow(topology, inside, mirrors, face)) : [];
  });
  return depths.sort((a, b) => a - b).at(THINNER * depths.length) ?? Infinity;
}
