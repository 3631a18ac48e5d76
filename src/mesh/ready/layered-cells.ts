import type { Dimension } from '../mesh.js';
import type { Block, MshFile } from '../msh/file.js';
import { cross, dot, scaled, unit } from '../vector.js';

// Periodic cells with one grain, meshed in layers that follow its surface. Lengths are in any one unit.

export interface CellPlan {
  readonly dim: Dimension;
  /** A diameter, a side, or the thickness of a sheet. */
  readonly size: number;
  readonly fill: number;
  readonly skinDepth: number;
  /** Divides all element sizes. */
  readonly refine: number;
}

export const [GRAIN, INSULATOR] = [1, 2];

/** Shares of a depth, from 0 at the surface to 1. Layers start `first` thick, and grow up to `most`. */
export function layers(first: number, growth: number, most: number): number[] {
  const depths = [0];
  for (let step = Math.min(first, most); depths[depths.length - 1] < 1 - 1e-9; step = Math.min(step * growth, most))
    depths.push(depths[depths.length - 1] + step);
  return depths.map((depth) => depth / depths[depths.length - 1]);
}

export function fileOf(source: string, dim: number, points: number[][], blocks: Block[]): MshFile {
  const names = [
    { dim, tag: GRAIN, name: 'grain' },
    { dim, tag: INSULATOR, name: 'insulator' },
  ];
  return { source, names, nodeIndex: new Map(points.map((_, k) => [k, k])), points: points.flat(), blocks };
}

/** Stacks copies of a surface mesh. `place` gives a node's point on a level, and `groupOf` the group of the layer above one. */
function stack(
  source: string,
  surface: number[][],
  levels: number,
  place: (node: number, level: number) => number[],
  groupOf: (level: number) => number,
): MshFile {
  const dim = surface[0].length;
  const count = 1 + surface.reduce((most, nodes) => Math.max(most, ...nodes), 0);
  const points = Array.from({ length: levels * count }, (_, k) => place(k % count, Math.floor(k / count)));
  const blocks = Array.from({ length: levels - 1 }, (_, level): Block => {
    const nodes = surface.flatMap((base) => [
      ...base,
      ...(dim === 2 ? base.toReversed() : base).map((node) => node + count),
    ]);
    return { dim, corners: 2 * dim, physicals: [groupOf(level)], nodes: nodes.map((node) => node + level * count) };
  });
  return fileOf(source, dim, points, blocks);
}

/**
 * A sheet across an axis, between two halves of its insulation. Nothing varies along the sheet, so the cell is one element
 * wide. That width is small, since an edge element whose field shears one way also shears the other.
 */
export function sheetCell(source: string, { dim, size, fill, skinDepth, refine }: CellPlan, normal: number): MshFile {
  const first = Math.max(Math.min(skinDepth / 8, size / 28), size * 1e-5) / refine;
  const half = layers((2 * first) / size, 1.1 ** (1 / refine), 1 / 14 / refine).map(
    (depth) => ((1 - depth) * size) / 2,
  );
  const heights = [-size / fill / 2, ...half.map((z) => -z), ...half.toReversed().slice(1), size / fill / 2];
  const along = [0, 1, 2].filter((a) => a !== normal);
  const place = (node: number, level: number): number[] =>
    [0, 1, 2].map((a) =>
      a === normal ? heights[level] : a < dim ? (((node >> along.indexOf(a)) & 1) - 0.5) * (first / 2) : 0,
    );
  const surface =
    dim === 2
      ? [[0, 1]]
      : [
          [0, 1, 3],
          [0, 3, 2],
        ];
  return stack(source, surface, heights.length, place, (level) =>
    level === 0 || level === heights.length - 2 ? INSULATOR : GRAIN,
  );
}

/** A square or cube in a larger one, on a grid that is finer towards its surface. */
export function brickCell(source: string, { dim, size, fill, skinDepth, refine }: CellPlan): MshFile {
  const gap = fill ** (-1 / dim) - 1;
  const [fewest, most, perDepth] = dim === 2 ? [12, 50, 4] : [6, 14, 2];
  const largest = 1 / (refine * Math.min(most, Math.max(fewest, (perDepth * size) / 2 / skinDepth)));
  const first = Math.max(Math.min((0.4 * skinDepth) / size / refine, largest / 2), largest / 10);
  const inside = layers(first, 1.3 ** (1 / refine), largest)
    .map((depth) => 1 - depth)
    .reverse();
  const half = [
    ...inside,
    ...layers(first / gap, 1.3 ** (1 / refine), 1)
      .slice(1)
      .map((share) => 1 + share * gap),
  ];
  const lines = [
    ...half
      .slice(1)
      .reverse()
      .map((x) => -x),
    ...half,
  ].map((x) => (x * size) / 2);
  const n = lines.length;
  const indexOf = (node: number): number[] => [0, 1, 2].slice(0, dim).map((a) => Math.floor(node / n ** a) % n);
  const points = Array.from({ length: n ** dim }, (_, node) => [...indexOf(node).map((k) => lines[k]), 0].slice(0, 3));
  const square = [0, 1, n + 1, n];
  const offsets = dim === 2 ? square : [...square, ...square.map((node) => node + n * n)];
  const blocks = [GRAIN, INSULATOR].map((group): Block => {
    const own = [...points.keys()].filter((node) => {
      const centre = indexOf(node).map((k) => Math.abs(lines[k] + lines[k + 1]) / size);
      return (Math.max(...centre) < 1 ? GRAIN : INSULATOR) === group && !centre.some(Number.isNaN);
    });
    return {
      dim,
      corners: offsets.length,
      physicals: [group],
      nodes: own.flatMap((node) => offsets.map((offset) => node + offset)),
    };
  });
  return { ...fileOf(source, dim, points, blocks), mirrored: true };
}

/** The sides of the square or cube [−1, 1], in n parts a side that look alike from its centre. */
function boxSurface(dim: Dimension, n: number): { points: number[][]; surface: number[][] } {
  const coordinate = (k: number): number => Math.tan((Math.PI / 2) * (k / n - 0.5));
  const numbers = new Map<string, number>();
  const points: number[][] = [];
  const surface: number[][] = [];
  for (let axis = 0; axis < dim; axis++) {
    for (const side of [0, n]) {
      const node = (...others: number[]): number => {
        const index = others.slice(0, dim - 1).toSpliced(axis, 0, side);
        const number =
          numbers.get(index.join()) ?? points.push([0, 1, 2].map((a) => (a < dim ? coordinate(index[a]) : 0))) - 1;
        numbers.set(index.join(), number);
        return number;
      };
      for (let k = 0; k < n ** (dim - 1); k++) {
        const [i, j] = [k % n, Math.floor(k / n)];
        // The shorter diagonal, as seen from the centre. Opposite sides take the same.
        const [low, high] = i < n / 2 === j < n / 2 ? [j + 1, j] : [j, j + 1];
        if (dim === 2) surface.push([node(i), node(i + 1)]);
        else
          surface.push(
            [node(i, low), node(i + 1, low), node(i + 1, high)],
            [node(i, low), node(i + 1, high), node(i, high)],
          );
      }
    }
  }
  return { points, surface };
}

/** The fill at which a disc or ball touches its neighbours. */
export const touchingFill = (dim: Dimension): number => Math.PI / (2 * dim);

/** A disc or ball at the centre of a square or cube. Its facets hold the exact fill. Undefined if they would touch the sides. */
export function roundCell(source: string, { dim, size, fill, skinDepth, refine }: CellPlan): MshFile | undefined {
  const half = (size / 2) * (touchingFill(dim) / fill) ** (1 / dim);
  const [fewest, most, perDepth] = dim === 2 ? [32, 160, 4] : [8, 24, 2];
  const n = 2 * Math.ceil((refine * Math.min(most, Math.max(fewest, (perDepth * Math.PI * size) / 4 / skinDepth))) / 2);
  const { points, surface } = boxSurface(dim, n);
  const rays = points.map(unit);
  const cones = surface.map(([a, b, c]) => Math.abs(dot(cross(rays[a], rays[b]), dim === 2 ? [0, 0, 1] : rays[c])));
  const radius = 2 * half * ((fill * (dim === 2 ? 2 : 6)) / cones.reduce((sum, cone) => sum + cone)) ** (1 / dim);
  if (radius > 0.999 * half) return undefined;

  const facet = Math.PI / 2 / n;
  const first = Math.max(Math.min(skinDepth / radius / 5 / refine, facet / 2), facet / 20);
  const inside = layers(first, 1.2 ** (1 / refine), (dim === 2 ? 0.08 : 0.16) / refine)
    .map((depth) => 1 - depth)
    .slice(0, -1)
    .reverse();
  // Outside, the field falls with a power of the distance, so the layers grow in proportion.
  const reach = Math.log((1.2 * half) / radius);
  const outside = layers(Math.min(facet / 1.5 / reach, 0.2 / refine), 1.2 ** (1 / refine), (1.2 * facet) / reach).slice(
    1,
  );
  const place = (node: number, level: number): number[] => {
    if (level < inside.length) return scaled(rays[node], radius * inside[level]);
    const wall = half * Math.hypot(...points[node]);
    return scaled(rays[node], radius * (wall / radius) ** outside[level - inside.length]);
  };
  const file = stack(source, surface, inside.length + outside.length, place, (level) =>
    level < inside.length - 1 ? GRAIN : INSULATOR,
  );
  const centre = file.nodeIndex.size;
  file.nodeIndex.set(centre, centre);
  file.points.push(0, 0, 0);
  file.blocks.push({
    dim,
    corners: dim + 1,
    physicals: [GRAIN],
    nodes: surface.flatMap((nodes) => [centre, ...nodes]),
  });
  return { ...file, mirrored: true };
}
