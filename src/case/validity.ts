import { spaceOfCell } from '../cell/model.js';
import { MU_0, skinDepth, type Material } from '../materials/law.js';
import { boundingBox, measureOf, type Mesh } from '../mesh/mesh.js';
import { shapeOf } from '../mesh/shape.js';
import type { Topology } from '../mesh/topology.js';
import { figure, length } from '../output/figures.js';
import { compositesOf, meshOf, type Composite, type Model } from '../macro/model.js';
import { facingPlanes } from './facing-planes.js';

// The dimensional analysis of the paper's section 3.1, at the frequency of the drives and with unsaturated materials.

/** F/m */
const EPSILON_0 = 8.8541878128e-12;

interface ConductorFacts {
  /** The thickness of a sheet, the diameter of a disc or ball, or the wall of a ring. */
  readonly thickness_m: number;
  readonly skin_depth_m: number;
  readonly skin_depth_over_thickness: number;
  /** The mean depth of the elements at its surface. */
  readonly element_m: number;
  readonly skin_depth_over_element: number;
  /** εω/σ */
  readonly displacement_over_conduction: number;
}

interface CompositeFacts {
  readonly period_m: readonly number[];
  /** The share of the cell that conducts or is magnetic. */
  readonly fill: number;
  readonly grains: number;
  /** By region of the cell. */
  readonly conductors: Readonly<Record<string, ConductorFacts>>;
}

export interface Validity {
  /** Of the whole mesh. */
  readonly size_m: readonly number[];
  /** The shortest, in any region. */
  readonly wavelength_m: number;
  readonly wavelength_over_size: number;
  readonly conductors: Readonly<Record<string, ConductorFacts>>;
  readonly composites: Readonly<Record<string, CompositeFacts>>;
  /** By region of a composite. */
  readonly cores: Readonly<Record<string, { readonly thickness_m: number; readonly cell_over_thickness: number }>>;
  /** Where the model may not hold, in plain words. */
  readonly warnings: readonly string[];
}

const sizeOf = (mesh: Mesh): number[] =>
  boundingBox(mesh)
    .size.slice(0, mesh.dim)
    .map((size) => size * mesh.unit);

type Warn = (text: string) => void;
type Part = { readonly name: string; readonly elements: readonly number[]; readonly material?: Material };

function conductorsIn(
  topology: Topology,
  parts: readonly Part[],
  frequency: number,
  where: string,
  warn: Warn,
): Record<string, ConductorFacts> {
  const entries = parts.flatMap(({ name, elements, material }): [string, ConductorFacts][] => {
    if (material && material.law.saturation > 3 && material.law.saturation < Infinity)
      warn(
        `"${name}"${where} saturates at ${figure(material.law.saturation)} T, above any known material. Is that in mT or G?`,
      );
    if (!material?.conductivity) return [];
    const { thickness, surfaceElement } = shapeOf(topology, elements);
    const depth = skinDepth(material, frequency);
    const displacement = (EPSILON_0 * 2 * Math.PI * frequency) / material.conductivity;
    if (surfaceElement > depth)
      warn(
        `the mesh of "${name}"${where} does not resolve the skin depth: its surface elements are ${length(surfaceElement)} deep, and the skin ` +
          `depth is ${length(depth)}. Its losses will be off. Refine the mesh there${surfaceElement > 100 * depth ? ', or check its unit' : ''}.`,
      );
    if (displacement > 0.01)
      warn(
        `displacement currents, which the model leaves out, matter in "${name}"${where}: εω/σ is at least ${figure(displacement, 2)}.`,
      );
    const facts = {
      thickness_m: thickness,
      skin_depth_m: depth,
      skin_depth_over_thickness: depth / thickness,
      element_m: surfaceElement,
      skin_depth_over_element: depth / surfaceElement,
      displacement_over_conduction: displacement,
    };
    return [[name, facts]];
  });
  return Object.fromEntries(entries);
}

export function compositeFacts({ name, cell, regionNames }: Composite, frequency: number, warn: Warn): CompositeFacts {
  const { mesh, regions } = cell;
  const { domain, grains } = spaceOfCell(cell);
  const period = sizeOf(mesh);
  if (Math.min(...period) > 0.1 || Math.max(...period) < 1e-8)
    warn(
      `the cell of "${name}" is ${length(Math.max(...period))} across, which is unlikely. Check the unit of its mesh.`,
    );
  // A plain material fills its cell alone.
  if (grains.length === 0 && regions.length > 1)
    warn(`nothing conducts in the cell of "${name}", so it has no eddy currents. Give its grains a conductivity.`);
  const solid = regions.filter(({ material }) => material.conductivity > 0 || material.law.chi !== 0);
  const parts = regions.map((region, k) => ({ ...region, name: regionNames[k] }));
  return {
    period_m: period,
    fill: solid.reduce((sum, { elements }) => sum + measureOf(mesh, elements), 0) / measureOf(mesh),
    grains: grains.length,
    conductors: conductorsIn(domain.topology, parts, frequency, ` in the cell of "${name}"`, warn),
  };
}

/** Roughly, εr μr of a composite. Grains short the fields across themselves, and leave the gaps between. */
function refraction({ cell }: Composite, { fill }: CompositeFacts): number {
  const gain = 1 / Math.max(1 - fill ** (1 / cell.mesh.dim), 1e-4);
  const mu = 1 + Math.max(...cell.regions.map(({ material }) => material.law.chi)) / MU_0;
  return gain * (spaceOfCell(cell).grains.some(({ steps }) => steps.length > 0) ? mu : Math.min(mu, gain));
}

export function validityOf(model: Model): Validity {
  const { subject, time } = model;
  const warnings: string[] = [];
  const warn: Warn = (text) => warnings.push(text);
  const mesh = meshOf(model);
  const size = sizeOf(mesh);
  const composites = Object.fromEntries(
    compositesOf(model).map((each) => [each.name, compositeFacts(each, time.frequency, warn)]),
  );
  const { topology } = ('space' in subject ? subject.space : spaceOfCell(subject.composite.cell)).domain;
  const regions = 'space' in subject ? subject.regions : [];

  const cores = regions.flatMap(({ name, elements, composite }) => {
    if (!composite) return [];
    const { thickness } = shapeOf(topology, elements);
    const period = Math.max(...composites[composite.name].period_m);
    if (period ** mesh.dim > 1.01 * measureOf(mesh, elements))
      warn(`one cell of "${composite.name}" is larger than the region "${name}". Check the unit of both meshes.`);
    else if (thickness < 3 * period)
      warn(
        `"${name}" is only ${figure(thickness / period, 2)} cells thick, so the scales are not apart and its losses may be 10 % off or more. Mesh its grains instead.`,
      );
    return [[name, { thickness_m: thickness, cell_over_thickness: period / thickness }] as const];
  });

  // In a conductor the skin depth takes the wavelength's place.
  const indices = [
    ...regions.map(({ material }) => (material?.conductivity === 0 ? 1 + material.law.chi / MU_0 : 1)),
    ...compositesOf(model).map((each) => refraction(each, composites[each.name])),
  ];
  const wavelength = 1 / (time.frequency * Math.sqrt(EPSILON_0 * MU_0 * Math.max(...indices)));
  const across = Math.max(...size);
  if (wavelength < 10 * across)
    warn(
      `the model is ${length(across)} across, and the wavelength may be as short as ${length(wavelength)}. Waves, which it leaves out, may matter.`,
    );
  if (regions.length > 0 && (across > 30 || across < 1e-6))
    warn(`the device's mesh is ${length(across)} across, which is unlikely. Check mesh.unit.`);
  if ('space' in subject) facingPlanes(subject.space.domain).forEach(warn);
  if ('depth' in subject && subject.depth > Math.max(1, 50 * across))
    warn(`the device is ${length(subject.depth)} deep, which is unlikely. mesh.depth is in metres.`);
  return {
    size_m: size,
    wavelength_m: wavelength,
    wavelength_over_size: wavelength / across,
    conductors: conductorsIn(topology, regions, time.frequency, '', warn),
    composites,
    cores: Object.fromEntries(cores),
    warnings,
  };
}
