import { deviceSpace, type CoilPath } from '../fem/device-space.js';
import { conductorsOf } from '../fem/operators.js';
import type { DeviceModel, DeviceRegion } from '../macro/model.js';
import { elementCount, measureOf, placeOf, signedMeasure } from '../mesh/mesh.js';
import type { Materials } from './materials.js';
import { findGroup, loadMesh, partitionMesh, refuse, type Context, type LoadedMesh } from './regions.js';
import type { DeviceCase } from './schema.js';

function fixedFacets(context: Context, loaded: LoadedMesh, names: string[]): number[] {
  const key = 'boundaries.normal_field';
  const { mesh, facets, facetSides } = loaded.topology;
  return names.flatMap((name) => {
    const nodes = Int32Array.from(findGroup(context, key, loaded, 'boundaries', name).members);
    return Array.from({ length: nodes.length / mesh.dim }, (_, k) => {
      const corners = nodes.subarray(k * mesh.dim, (k + 1) * mesh.dim);
      const facet = corners[0] < 0 ? -1 : facets.find(corners);
      if (facet < 0) refuse(context, key, `"${name}" does not share its nodes with the regions of ${mesh.source}.`);
      if (facetSides[2 * facet + 1] >= 0) {
        refuse(
          context,
          key,
          `"${name}" lies inside the model at ${placeOf(mesh, corners)}. Name only outer boundaries.`,
        );
      }
      return facet;
    });
  });
}

function coilPaths(
  context: Context,
  loaded: LoadedMesh,
  regions: DeviceRegion[],
  coils: DeviceCase['coils'],
): CoilPath[] {
  const conducts = conductorsOf(elementCount(loaded.mesh), regions);
  const users = new Map<number, string>();
  const conductor = (key: string, name: string): number[] => {
    const elements = [...new Set(findGroup(context, key, loaded, 'regions', name).members)];
    for (const e of elements) {
      if (!conducts[e])
        refuse(context, key, `"${name}" does not conduct. A massive coil needs a material with a conductivity.`);
      if (users.has(e))
        refuse(context, key, `"${name}" is already used by ${users.get(e)}. A conductor belongs to one coil.`);
      users.set(e, key);
    }
    return elements;
  };

  return Object.entries(coils).map(([name, coil]): CoilPath => {
    const key = `coils.${name}`;
    const label = `${context.file}: ${key}`;
    const { go = [], return: back = [], region = [], through, direction } = coil;
    if (loaded.mesh.dim === 2) {
      if (go.length + back.length === 0 || (coil.region ?? through ?? direction)) {
        refuse(
          context,
          key,
          'the mesh is 2D, so give "go" and "return", and none of "region", "through" and "direction".',
        );
      }
      const bars = [
        ...go.map((group) => ({ elements: conductor(`${key}.go`, group), sign: 1 })),
        ...back.map((group) => ({ elements: conductor(`${key}.return`, group), sign: -1 })),
      ];
      return { label, bars };
    }
    if (region.length === 0 || !through || !direction || (coil.go ?? coil.return)) {
      refuse(
        context,
        key,
        'the mesh is 3D, so give "region", "through" and "direction", and neither "go" nor "return".',
      );
    }
    if (direction.every((component) => component === 0)) {
      refuse(context, `${key}.direction`, 'is zero. Give the direction of the current at "through".');
    }
    return { label, elements: region.flatMap((group) => conductor(`${key}.region`, group)), through, direction };
  });
}

export function loadDevice(context: Context, entry: DeviceCase, materials: Materials): DeviceModel {
  if (Object.keys(entry.coils).length === 0) refuse(context, 'coils', 'nothing drives the device. Add a coil.');
  const loaded = loadMesh(context, 'mesh', entry.mesh);
  const { mesh, topology } = loaded;
  if (mesh.dim === 3 && entry.mesh.depth !== undefined)
    refuse(context, 'mesh.depth', 'only a 2D mesh has a depth. Remove it.');
  if (mesh.dim === 2) entry.mesh.depth ??= 1;

  const parts = partitionMesh(context, 'regions', loaded, Object.keys(entry.regions));
  const regions = Object.entries(entry.regions).map(([name, materialName], k): DeviceRegion => {
    const material = materials.get(`regions.${name}`, materialName);
    if ('law' in material) return { name, elements: parts[k], material };
    if (material.cell.mesh.dim !== mesh.dim) {
      refuse(
        context,
        `regions.${name}`,
        `the cell of "${materialName}" is ${material.cell.mesh.dim}D, but the device is ${mesh.dim}D.`,
      );
    }
    const size = parts[k].reduce((sum, e) => sum + Math.abs(signedMeasure(mesh, e)), 0);
    if (measureOf(material.cell.mesh) > 1.01 * size) {
      context.notify(
        `Warning: one cell of "${materialName}" is larger than the region "${name}". Check the unit of both meshes.`,
      );
    }
    return { name, elements: parts[k], composite: material };
  });

  const fixed = fixedFacets(context, loaded, entry.boundaries.normal_field);
  const paths = coilPaths(context, loaded, regions, entry.coils);
  const coils = Object.entries(entry.coils).map(([name, { current }]) => ({
    name,
    current: { amplitude: current.amplitude, offset: current.offset, phaseDegrees: current.phase_deg },
  }));
  const space = deviceSpace(topology, conductorsOf(elementCount(mesh), regions), fixed, paths);
  return { space, depth: entry.mesh.depth ?? 1, regions, coils };
}
