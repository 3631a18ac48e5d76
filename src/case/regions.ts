import { basename } from 'node:path';
import { during } from '../activity.js';
import { groupedMesh, type Group, type GroupedMesh } from '../mesh/msh/groups.js';
import { elementCount, nodesOf, placeOf } from '../mesh/mesh.js';
import { parseMsh } from '../mesh/msh/parse.js';
import { assertSound } from '../mesh/soundness.js';
import { topologyOf, type Topology } from '../mesh/topology.js';
import { pathFrom, refuse, type Context } from './context.js';
import { readInput, withoutUtf16 } from './files.js';
import { assertNoCad, meshScript } from './meshing.js';
import { METRES, type MeshEntry } from './schema/mesh.js';
import { suggestion } from './suggest.js';

export interface LoadedMesh extends GroupedMesh {
  readonly topology: Topology;
}

export function checked(grouped: GroupedMesh): LoadedMesh {
  const topology = topologyOf(grouped.mesh);
  assertSound(topology);
  return { ...grouped, topology };
}

/** Reads or makes the mesh that the table at `key` names, and checks it. */
export function loadMesh(context: Context, key: string, { file, unit, parameters }: MeshEntry): LoadedMesh {
  const path = pathFrom(context, file);
  assertNoCad(path, `${context.file}: ${key}.file`);
  const isScript = /\.geo$/i.test(path);
  if (!isScript && Object.keys(parameters ?? {}).length > 0) {
    refuse(context, `${key}.parameters`, `only a .geo file has parameters, and ${file} is a finished mesh.`);
  }
  const referrer = `${context.file}: ${key}`;
  const meshed = isScript ? meshScript(path, parameters ?? {}, referrer, context.notify) : path;
  return during(`Reading the mesh of ${basename(path)}`, () => {
    const read = parseMsh(withoutUtf16(readInput(meshed, `${referrer}.file`)), path);
    if (read.curved)
      context.notify(`${path} has higher-order elements. Only their corners are used, so curved sides become flat.`);
    return checked(groupedMesh(read, METRES[unit]));
  });
}

const nameOf = ({ name, tag }: Group): string => (name === undefined ? String(tag) : `"${name}" (${tag})`);

/** A physical group by its name, or else by its number. */
export function findGroup(
  context: Context,
  key: string,
  loaded: GroupedMesh,
  kind: 'regions' | 'boundaries',
  name: string,
): Group {
  const groups = loaded[kind];
  const named = groups.filter((group) => group.name === name);
  if (named.length > 0) return { ...named[0], members: named.flatMap((group) => group.members) };
  const known = groups.map(nameOf).join(', ') || 'none';
  return (
    groups.find((group) => String(group.tag) === name) ??
    refuse(
      context,
      key,
      `${loaded.mesh.source} has no "${name}" among its ${kind}. It has: ${known}.${suggestion(
        name,
        groups.flatMap((group) => group.name ?? []),
      )}`,
    )
  );
}

/** The elements of each named group. Together they must hold every element once. */
export function partitionMesh(context: Context, key: string, loaded: GroupedMesh, names: string[]): number[][] {
  const { mesh, regions } = loaded;
  const owner = new Int32Array(elementCount(mesh)).fill(-1);
  const parts = names.map((name, k) =>
    findGroup(context, `${key}.${name}`, loaded, 'regions', name).members.filter((e) => {
      if (owner[e] >= 0 && owner[e] !== k) {
        refuse(
          context,
          key,
          `"${names[owner[e]]}" and "${name}" overlap at ${placeOf(mesh, nodesOf(mesh, e))}. Keep one of them.`,
        );
      }
      const isNew = owner[e] < 0;
      owner[e] = k;
      return isNew;
    }),
  );
  const left = owner.indexOf(-1);
  if (left < 0) return parts;
  const missing = regions.filter(({ members }) => members.some((e) => owner[e] < 0)).map(nameOf);
  return refuse(
    context,
    key,
    missing.length > 0
      ? `give a material to ${missing.join(', ')} of ${mesh.source}. Its regions are: ${regions.map(nameOf).join(', ')}.`
      : `the elements of ${mesh.source} at ${placeOf(mesh, nodesOf(mesh, left))} are in no physical group. Add one in Gmsh.`,
  );
}
