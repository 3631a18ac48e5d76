import type { Domain } from '../fem/space/gauge.js';
import { AXES } from '../macro/model.js';
import { DisjointSets } from '../mesh/disjoint-sets.js';
import { boundingBox } from '../mesh/mesh.js';

/** Each separate piece of normal_field has a potential of its own, so no net flux passes from one plane to a facing one. */
export function facingPlanes({ topology: { mesh, edges }, fixedEdges }: Domain): string[] {
  const pieces = new DisjointSets(mesh.points.length / 3);
  for (const edge of fixedEdges) pieces.join(edges.nodes[2 * edge], edges.nodes[2 * edge + 1]);
  const nodes = fixedEdges.flatMap((edge) => [edges.nodes[2 * edge], edges.nodes[2 * edge + 1]]);
  const { low, size } = boundingBox(mesh);
  return AXES.slice(0, mesh.dim).flatMap((axis, a) => {
    const hasPieceAt = (level: number): boolean => {
      const isOff = (node: number): boolean => Math.abs(mesh.points[3 * node + a] - level) > 1e-6 * size[a];
      const bent = new Set(nodes.filter(isOff).map((node) => pieces.find(node)));
      return nodes.some((node) => !bent.has(pieces.find(node)));
    };
    return hasPieceAt(low[a]) && hasPieceAt(low[a] + size[a])
      ? `boundaries.normal_field has two planes that face each other along ${axis} and do not meet, so no net flux passes from one to the ` +
          'other. If the model is a slice of a longer core, its inductance is far too low: join the planes by a third side in normal_field.'
      : [];
  });
}
