import type { Mesh } from '../mesh.js';

/** Cubes along a side. With fewer, an edge would meet its own image. */
const SIDE = 3;
const PATHS = ['012', '021', '102', '120', '201', '210'];

/** The smallest periodic mesh, for a material that is the same throughout. Its size plays no part. */
export function uniformCell(): Mesh {
  const strides = [1, SIDE + 1, (SIDE + 1) ** 2];
  const indexOf = (node: number): number[] => strides.map((stride) => Math.floor(node / stride) % (SIDE + 1));
  const nodes = Array.from({ length: (SIDE + 1) ** 3 }, (_, node) => node);
  const elements = nodes
    .filter((node) => indexOf(node).every((k) => k < SIDE))
    .flatMap((node) =>
      PATHS.flatMap((path) => {
        let corner = node;
        return [node, ...[0, 1, 2].map((k) => (corner += strides[Number(path[k])]))];
      }),
    );
  return {
    source: 'a uniform cell',
    dim: 3,
    unit: 1e-6,
    points: Float64Array.from(nodes.flatMap(indexOf)),
    elements: Int32Array.from(elements),
  };
}
