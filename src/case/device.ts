import { deviceSpace } from '../fem/space/device-space.js';
import type { Libraries } from '../linalg/factor.js';
import type { DeviceModel, DeviceRegion } from '../macro/model.js';
import { placeOf } from '../mesh/mesh.js';
import { circuitOf, CoilPaths, strand } from './coils.js';
import { refuse, type Context } from './context.js';
import { bandwidth, type Clock } from './drives.js';
import type { Materials } from './materials.js';
import { findGroup, loadMesh, partitionMesh, type LoadedMesh } from './regions.js';
import type { DeviceCase } from './schema/case.js';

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

export function loadDevice(
  context: Context,
  entry: DeviceCase,
  materials: Materials,
  clock: Clock,
  libraries: Libraries,
): DeviceModel {
  const circuits = Object.entries(entry.coils).map(([name, coil]) => ({
    name,
    coil,
    ...circuitOf(context, `coils.${name}`, coil, clock),
  }));
  if (circuits.every(({ coil }) => coil.load !== undefined))
    refuse(context, 'coils', 'nothing drives the device. Add a coil with a "current" or a "voltage".');
  const loaded = loadMesh(context, 'mesh', entry.mesh);
  const { mesh, topology } = loaded;
  if (mesh.dim === 3 && entry.mesh.depth !== undefined)
    refuse(context, 'mesh.depth', 'only a 2D mesh has a depth. Remove it.');
  if (mesh.dim === 2) entry.mesh.depth ??= 1;
  const depth = entry.mesh.depth ?? 1;

  const parts = partitionMesh(context, 'regions', loaded, Object.keys(entry.regions));
  const frequency = Math.max(
    ...Object.values(entry.coils).map((coil) => bandwidth(coil.current ?? coil.voltage, clock)),
  );
  let regions = Object.entries(entry.regions).map(([name, materialName], k): DeviceRegion => {
    const material = materials.get(`regions.${name}`, materialName, mesh.dim, frequency);
    return { name, elements: parts[k], ...('law' in material ? { material } : { composite: material }) };
  });
  if (new Set(regions.flatMap(({ composite }) => composite?.cell.mesh.dim ?? [])).size > 1)
    refuse(context, 'regions', 'some cells are 2D and some 3D. Give all composites of a device one dimension.');

  const fixed = fixedFacets(context, loaded, entry.boundaries.normal_field);
  const finder = new CoilPaths(context, loaded, regions, entry.coils, new Set(fixed), libraries);
  const wired = circuits.map((circuit) => ({ ...circuit, path: finder.of(`coils.${circuit.name}`, circuit.coil) }));
  const driven = wired.filter(({ seriesResistance }) => seriesResistance !== undefined);
  const ordered = [...driven, ...wired.filter((each) => !driven.includes(each))];
  const space = deviceSpace(
    topology,
    finder.conducts,
    fixed,
    ordered.map(({ path }) => path),
    driven.length,
  );

  const coils = wired.map((each) => {
    const { name, coil, path, drive, seriesResistance } = each;
    const unknown = space.free - driven.length + ordered.indexOf(each);
    if (coil.kind === 'stranded' && 'winding' in path)
      regions = strand(context, `coils.${name}`, coil, path.winding, regions, depth, unknown);
    return { name, unknown, drive, seriesResistance };
  });
  return {
    space,
    depth,
    coils,
    regions: regions.map((region) => ({ ...region, inCoil: finder.users.has(region.elements[0]) })),
  };
}
