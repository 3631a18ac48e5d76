// Structured meshes in MSH 2.2, so that tests need no Gmsh.

const PATHS = { 2: ['01', '10'], 3: ['012', '021', '102', '120', '201', '210'] };

function* indices(counts) {
  if (counts.length === 0) yield [];
  else for (const rest of indices(counts.slice(1))) for (let k = 0; k < counts[0]; k++) yield [k, ...rest];
}

/**
 * A box of `counts` cubes, each split into simplices. `region` names the group of a cube from its index, or gives
 * nothing for a hole. `place` turns a node's index into coordinates. `boundaries` maps a name to [axis, side] pairs.
 */
export function grid({ counts, region, place = (index) => index, boundaries = {}, mirrored = false }) {
  const dim = counts.length;
  const nodes = [...indices(counts.map((count) => count + 1))];
  const tagOf = (index) => 1 + index.reduceRight((sum, k, a) => sum * (counts[a] + 1) + k, 0);
  const elements = [];
  for (const cube of indices(counts)) {
    const group = region(cube);
    if (!group) continue;
    // A mirrored mesh turns its diagonals away from the middle, and so has the symmetries of the box.
    const steps = cube.map((k, a) => (mirrored && k < counts[a] / 2 ? -1 : 1));
    for (const path of PATHS[dim]) {
      const corners = [cube.map((k, a) => (steps[a] < 0 ? k + 1 : k))];
      for (const axis of path) corners.push(corners.at(-1).map((k, a) => (a === Number(axis) ? k + steps[a] : k)));
      elements.push({ group, nodes: corners.map(tagOf) });
      for (const [name, sides] of Object.entries(boundaries)) {
        for (const [axis, side] of sides) {
          const facet = corners.filter((corner) => corner[axis] === side * counts[axis]);
          if (facet.length === dim) elements.push({ group: name, nodes: facet.map(tagOf) });
        }
      }
    }
  }
  return { points: nodes.map((index) => ({ tag: tagOf(index), at: [...place(index), 0].slice(0, 3) })), elements };
}

export function toMsh({ points, elements }) {
  const groups = new Map(elements.map(({ group, nodes }) => [group, nodes.length - 1]));
  const tags = [...groups.keys()];
  const section = (name, lines) => [`$${name}`, lines.length, ...lines, `$End${name}`].join('\n');
  const element = ({ group, nodes }, k) =>
    [k + 1, [15, 1, 2, 4][nodes.length - 1], 2, tags.indexOf(group) + 1, 1, ...nodes].join(' ');
  return [
    '$MeshFormat\n2.2 0 8\n$EndMeshFormat',
    section(
      'PhysicalNames',
      tags.map((name, k) => `${groups.get(name)} ${k + 1} "${name}"`),
    ),
    section(
      'Nodes',
      points.map(({ tag, at }) => `${tag} ${at.join(' ')}`),
    ),
    section('Elements', elements.map(element)),
    '',
  ].join('\n');
}

/** A cell of side 100 with a disc or ball in it: the inner half of a grid of 4n cubes a side is bent into the grain. */
export function roundCell(dim, n, radius, hollow = 0) {
  const ringOf = (offsets) => Math.max(...offsets.map(Math.abs));
  return grid({
    counts: Array(dim).fill(4 * n),
    mirrored: true,
    region(cube) {
      const ring = ringOf(cube.map((k) => k + 0.5 - 2 * n)) / n;
      return ring < hollow || ring > 1 ? 'insulator' : 'grain';
    },
    place(index) {
      const offsets = index.map((k) => (k - 2 * n) / n);
      const ring = ringOf(offsets);
      if (ring === 0) return offsets;
      const [round, square] = [(radius * ring) / Math.hypot(...offsets), 50];
      // Outside, rings grow geometrically, which resolves the field around a small grain.
      return offsets.map((x) => (x / ring) * (ring <= 1 ? round * ring : round * (square / round) ** (ring - 1)));
    },
  });
}

/** The same mesh with other node numbers, and its nodes, elements and corners in another order. */
export function renumbered({ points, elements }, seed) {
  const random = () => (seed = (seed * 48271) % 2147483647);
  const shuffled = (items) =>
    items
      .map((item) => [random(), item])
      .sort((a, b) => a[0] - b[0])
      .map((pair) => pair[1]);
  const tags = new Map(shuffled(points).map(({ tag }, k) => [tag, 3 * k + 5]));
  return {
    points: shuffled(points).map(({ tag, at }) => ({ tag: tags.get(tag), at })),
    elements: shuffled(elements).map(({ group, nodes }) => ({
      group,
      nodes: shuffled(nodes).map((tag) => tags.get(tag)),
    })),
  };
}
