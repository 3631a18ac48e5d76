import type { Block, MshFile } from './file.js';
import { cross, dot, minus } from '../vector.js';

const faces = (text: string): number[][] => text.split(' ').map((face) => face.split('').map(Number));

/** The faces of a pyramid, a prism and a hexahedron, by their count of corners. All of one shape turn the same way. */
const FACES: Record<number, number[][]> = {
  5: faces('0321 014 124 234 304'),
  6: faces('021 345 0143 1254 2035'),
  8: faces('0321 4567 0154 1265 2376 3047'),
};

/** The solids that have got a centre. MSH 2.2 repeats an element for each of its groups. */
const centres = new WeakMap<MshFile, Map<string, number[]>>();

/**
 * Splits the elements of a block into simplices, as [simplex][dim + 1] node tags.
 *
 * Nodes are ranked along a skew direction. A quadrangle is cut through its first corner, so both its sides agree, and so
 * does its periodic image. A solid becomes the cone from its first corner over the faces that do not touch it. One that
 * is too warped for that gets a new node at its centre.
 */
export function simplicesOf(
  file: MshFile,
  { dim, corners, nodes }: Block,
  meshDim: number,
  indexOf: (tag: number) => number,
): number[] {
  if (corners === dim + 1) return nodes;
  const pointOf = (tag: number): number[] => file.points.slice(3 * indexOf(tag), 3 * indexOf(tag) + 3);
  const firstOf = (tags: number[]): number => {
    const ranks = tags.map((tag) =>
      dot(file.mirrored ? pointOf(tag).map(Math.abs) : pointOf(tag), [0.7548776662, 0.569840291, 0.3247179572]),
    );
    return ranks.indexOf(Math.min(...ranks));
  };
  const halves = (quadrangle: number[], k: number): number[][] =>
    [1, 2].map((n) => [0, n, n + 1].map((m) => quadrangle[(k + m) % 4]));
  const areAlike = (simplices: number[][]): boolean => {
    const measures = simplices.map(([origin, ...others]) => {
      const [a, b, c = [0, 0, 1]] = others.map((tag) => minus(pointOf(tag), pointOf(origin)));
      return dot(cross(a, b), c);
    });
    const total = measures.reduce((sum, measure) => sum + measure, 0);
    return measures.every((measure) => measure / total > 1e-6);
  };
  // Where a shape has collapsed, two of its corners are one node.
  const proper = (simplices: number[][]): number[][] => simplices.filter((tags) => new Set(tags).size === tags.length);

  const split = (tags: number[]): number[][] => {
    if (dim === 2) {
      const triangles = proper(halves(tags, firstOf(tags)));
      return meshDim === 3 || areAlike(triangles) ? triangles : proper(halves(tags, firstOf(tags) + 1));
    }
    const hull = FACES[corners].flatMap((face) => {
      const own = face.map((corner) => tags[corner]);
      return own.length === 4 ? halves(own, firstOf(own)) : [own];
    });
    const cone = (apex: number): number[][] => proper(hull.map((triangle) => [apex, ...triangle]));
    const pulled = cone(tags[firstOf(tags)]);
    if (areAlike(pulled)) return pulled;
    // No tag of a file is a fraction.
    const centre = file.nodeIndex.size + 0.5;
    file.points.push(...[0, 1, 2].map((a) => tags.reduce((sum, tag) => sum + pointOf(tag)[a] / corners, 0)));
    file.nodeIndex.set(centre, file.nodeIndex.size);
    return cone(centre);
  };

  const simplices: number[] = [];
  const known = centres.get(file) ?? new Map<string, number[]>();
  centres.set(file, known);
  for (let first = 0; first < nodes.length; first += corners) {
    const tags = nodes.slice(first, first + corners);
    const before = file.nodeIndex.size;
    const parts = (known.size > 0 && known.get(tags.join())) || split(tags).flat();
    if (file.nodeIndex.size > before) known.set(tags.join(), parts);
    simplices.push(...parts);
  }
  return simplices;
}
