import { meshOf, type Model } from '../macro/model.js';
import { elementAt } from '../mesh/locate.js';
import { boundingBox, centreOf, nodesOf } from '../mesh/mesh.js';
import { stencilAt } from '../mesh/stencil.js';
import { minus } from '../mesh/vector.js';
import { figure } from '../output/figures.js';
import { refuse, type Context } from './context.js';
import type { Case } from './schema/case.js';

/** Finds the probes, and the cells whose fields are wanted. */
export function loadPoints(
  context: Context,
  output: Case['output'],
  subject: Model['subject'],
): Pick<Model, 'probes' | 'watched'> {
  const mesh = meshOf({ subject });
  const regions = 'composite' in subject ? subject.composite.cell.regions : subject.regions;
  const inSpace = (key: string, point: number[]): number[] => {
    if (point.length < mesh.dim) refuse(context, key, 'the mesh is 3D, so give three coordinates.');
    return mesh.dim === 2 ? [point[0], point[1], mesh.points[2]] : point;
  };

  const probes = Object.entries(output.probes ?? {}).map(([name, given]) => {
    const key = `output.probes.${name}`;
    const point = inSpace(key, given);
    for (const { elements } of regions) {
      const holder = elementAt(mesh, elements, point);
      if (holder !== undefined) return { name, ...stencilAt(mesh, elements, holder, point) };
    }
    const { low, size } = boundingBox(mesh);
    const spans = low.slice(0, mesh.dim).map((x, a) => `${figure(x)} to ${figure(x + size[a])}`);
    return refuse(
      context,
      key,
      `(${given.join(', ')}) is outside the mesh, which spans ${spans.join(', ')}. Give a point in the mesh's unit.`,
    );
  });

  if (!output.cells?.length) return { probes, watched: [] };
  if ('composite' in subject) return { probes, watched: [0] };
  const elements = subject.regions.flatMap((region) => (region.composite ? region.elements : []));
  const centres = elements.map((e) => centreOf(mesh, nodesOf(mesh, e)));
  if (centres.length === 0) context.notify('Warning: the device has no composite, so output.cells has no effect.');
  const watched = (centres.length > 0 ? output.cells : []).map((given) => {
    const point = inSpace('output.cells', given);
    if (elementAt(mesh, elements, point) === undefined)
      context.notify(
        `output.cells: (${given.join(', ')}) is in no composite, so the nearest cell is taken. Points are in the mesh's unit.`,
      );
    const distances = centres.map((centre) => Math.hypot(...minus(centre, point)));
    return distances.reduce((best, distance, cell) => (distance < distances[best] ? cell : best), 0);
  });
  return { probes, watched };
}
