import { copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadMesh, type LoadedMesh } from '../src/case/regions.js';
import type { MeshEntry } from '../src/case/schema/mesh.js';
import { boundingBox, nodesOf } from '../src/mesh/mesh.js';
import { elementBeside } from '../src/mesh/topology.js';
import { packageRoot } from '../src/paths.js';
import { scratch, timed } from './measure.js';

// Runs GetDP on hphi.pro, which needs more physical groups than our meshes have. That file gives their numbers.

type Tagged = [tag: number, nodes: ArrayLike<number>];

/** The edges that cross the plane `axis` = `level` within `radius` of that axis. Its rim must lie inside the coil. */
export interface Cut {
  readonly axis: number;
  readonly level: number;
  readonly radius: number;
}

function periodicGroups({ mesh, regions }: LoadedMesh): Tagged[] {
  const { low, size } = boundingBox(mesh);
  const sidesOf = (node: number, side: number): number =>
    [0, 1, 2]
      .slice(0, mesh.dim)
      .reduce(
        (mask, a) => mask | (Number(Math.abs((mesh.points[3 * node + a] - low[a]) / size[a] - side) < 1e-7) << a),
        0,
      );
  const groups: Tagged[] = [];
  for (let node = 0; node < mesh.points.length / 3; node++) {
    const [lower, upper] = [sidesOf(node, 0), sidesOf(node, 1)];
    if (upper > 0) groups.push([20 + upper, [node]]);
    else for (let mask = 1; mask < 2 ** mesh.dim; mask++) if ((lower & mask) === mask) groups.push([30 + mask, [node]]);
  }
  const insulator = regions
    .filter(({ tag }) => tag === 2)
    .flatMap(({ members }) => members.flatMap((e) => [...nodesOf(mesh, e)]));
  return [...groups, [12, insulator.filter((node) => sidesOf(node, 0) + sidesOf(node, 1) === 0).slice(0, 1)]];
}

function cutGroup({ mesh, topology: { edges } }: LoadedMesh, { axis, level, radius }: Cut): Tagged[] {
  return Array.from({ length: edges.count }, (_, edge) => [...edges.nodesOf(edge)]).flatMap((ends): Tagged[] => {
    const [p, q] = ends.map((node) => mesh.points.subarray(3 * node, 3 * node + 3));
    const share = (level - p[axis]) / (q[axis] - p[axis]);
    const distance = Math.hypot(...p.map((x, a) => (a === axis ? 0 : x + share * (q[a] - x))));
    return share > 0 && share < 1 && distance < radius ? [[11, q[axis] > level ? ends : ends.reverse()]] : [];
  });
}

function annotated(loaded: LoadedMesh, cut?: Cut): string {
  const { mesh, regions, boundaries, topology } = loaded;
  const conducting = new Set(regions.filter(({ tag }) => [1, 3, 4].includes(tag)).flatMap(({ members }) => members));
  const isInterface = (facet: number): boolean => {
    const [a, b] = [0, 1].map((side) => elementBeside(topology, facet, side));
    return b >= 0 && conducting.has(a) !== conducting.has(b);
  };
  const groups: Tagged[] = [
    ...regions.flatMap(({ tag, members }) => members.map((e): Tagged => [tag, nodesOf(mesh, e)])),
    ...[...Array(topology.facets.count).keys()]
      .filter(isInterface)
      .map((facet): Tagged => [10, topology.facets.nodesOf(facet)]),
    ...boundaries.flatMap(({ tag, members }) =>
      Array.from({ length: members.length / mesh.dim }, (_, k): Tagged => [
        tag,
        members.slice(k * mesh.dim, (k + 1) * mesh.dim),
      ]),
    ),
    ...(cut ? cutGroup(loaded, cut) : periodicGroups(loaded)),
  ];
  const points = Array.from({ length: mesh.points.length / 3 }, (_, k) => [
    k + 1,
    ...mesh.points.slice(3 * k, 3 * k + 3).map((x) => x * mesh.unit),
  ]);
  const elements = groups.map(([tag, nodes], k) => [
    k + 1,
    [15, 1, 2, 4][nodes.length - 1],
    2,
    tag,
    tag,
    ...Array.from(nodes, (node) => node + 1),
  ]);
  const section = (name: string, rows: number[][]): string =>
    `$${name}\n${rows.length}\n${rows.map((row) => row.join(' ')).join('\n')}\n$End${name}\n`;
  return `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${section('Nodes', points)}${section('Elements', elements)}`;
}

/** GetDP's CPU seconds for a run of hphi.pro with these constants, and its loss in the grains at each step. */
export function runPeer(
  entry: MeshEntry,
  constants: Record<string, number>,
  cut?: Cut,
): { cpu: number; joule: number[] } {
  const folder = scratch();
  const loaded = loadMesh({ file: 'bench', notify: console.error }, 'mesh', entry);
  writeFileSync(join(folder, 'peer.msh'), annotated(loaded, cut));
  copyFileSync(join(packageRoot, 'bench', 'hphi.pro'), join(folder, 'hphi.pro'));
  const numbers = Object.entries({ dim: loaded.mesh.dim, periodic: Number(!cut), ...constants });
  const command = [
    'getdp',
    'hphi.pro',
    '-msh',
    'peer.msh',
    '-solve',
    'run',
    ...numbers.flatMap(([name, value]) => ['-setnumber', name, String(value)]),
  ];
  console.error(command.join(' '));
  const { cpu } = timed(command, folder);
  const rows = readFileSync(join(folder, 'peer-joule.txt'), 'utf8').trim().split(/\n+/);
  return { cpu, joule: rows.map((row) => Number(row.trim().split(/\s+/)[1])) };
}
