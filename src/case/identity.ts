import { createHash } from 'node:crypto';
import type { MeshedCell } from '../cell/model.js';
import { compositesOf, type Model } from '../macro/model.js';
import type { Waveform } from '../drives/waveform.js';
import type { Law, Material } from '../materials/law.js';
import type { Case } from './schema/case.js';

/** Keys of a case → digests of what they hold. Stored runs rely on these staying as they are. */
export type Identity = Readonly<Record<string, string>>;

/** Only a device whose massive coils are insulated from something has this key. */
export const INSULATION = 'the insulation of the coils';

function digest(...parts: unknown[]): string {
  const hash = createHash('sha256');
  for (const part of parts) {
    hash.update(
      ArrayBuffer.isView(part) ? new Uint8Array(part.buffer, part.byteOffset, part.byteLength) : JSON.stringify([part]),
    );
  }
  return hash.digest('hex').slice(0, 16);
}

/** Single precision, so that the last bits of another machine's functions do not count. */
const roundedCurve = (law?: Law): Float32Array[] =>
  law?.curve ? [Float32Array.from(law.curve.filter((_, k) => k % 4 === 0))] : [];

const partsOf = (law?: Law): Float64Array[] => (law?.parts ? [law.parts] : []);

const valuesOf = (wave: Waveform): unknown[] =>
  'times' in wave ? [wave.times, wave.values, wave.repeats] : [wave.amplitude, wave.offset, wave.phaseDegrees];

/** A cell's mesh and materials, whatever their files and names. */
export function fingerprintOf({ mesh, regions }: MeshedCell): string {
  const laws = regions.map(({ elements, material: { conductivity, law } }) =>
    digest(conductivity, law.chi, law.saturation, elements, ...roundedCurve(law), ...partsOf(law)),
  );
  return digest(mesh.unit, mesh.points, mesh.elements, laws.sort());
}

/** All that a run's state depends on. The end time, tolerances, backend and paths are free to change. */
export function identityOf(entry: Case, model: Model, ordinaries: ReadonlyMap<string, Material>): Identity {
  const { subject, time } = model;
  const parts: [string, string][] = [];
  const addMaterials = (regions: Record<string, string>): void => {
    for (const name of Object.values(regions)) {
      const material = Object.hasOwn(entry.materials, name) ? entry.materials[name] : undefined;
      const law = ordinaries.get(name)?.law;
      if (law?.parts) parts.push([`materials.${name}.hysteresis`, digest(...partsOf(law))]);
      if (material?.law === 'cell') addMaterials(material.regions);
      else if (material?.law === 'table')
        parts.push([`materials.${name}`, digest(material.conductivity, ...roundedCurve(law))]);
      else if (material?.law === 'frohlich-kennelly') {
        parts.push([
          `materials.${name}`,
          digest(material.conductivity, material.relative_permeability, material.saturation),
        ]);
      } else
        parts.push([`materials.${name}`, digest(material?.conductivity ?? 0, material?.relative_permeability ?? 1)]);
    }
  };
  addMaterials('cell' in entry ? { cell: entry.cell.material } : entry.regions);
  for (const { name, cell } of compositesOf(model)) {
    const material = Object.hasOwn(entry.materials, name) ? entry.materials[name] : undefined;
    const members = cell.regions.map(({ elements }) => elements);
    parts.push([`materials.${name}.mesh`, digest(cell.mesh.unit, cell.mesh.points, cell.mesh.elements, members)]);
    parts.push([`materials.${name}.regions`, digest(material?.law === 'cell' && material.regions)]);
  }

  if ('composite' in subject) {
    parts.push([subject.imposes === 'B' ? 'cell.flux' : 'cell.field', digest(subject.field.map(valuesOf))]);
  } else if ('coils' in entry) {
    const { topology, fixedEdges, insulatedFacets = [] } = subject.space.domain;
    if (insulatedFacets.length > 0) parts.push([INSULATION, digest(insulatedFacets)]);
    const { unit, points, elements } = topology.mesh;
    parts.push([
      'mesh',
      digest(
        unit,
        subject.depth,
        points,
        elements,
        subject.regions.map((region) => region.elements),
      ),
    ]);
    parts.push(
      ['regions', digest(entry.regions)],
      ['boundaries', digest(fixedEdges)],
      ['coils', digest(Object.keys(entry.coils))],
    );
    for (const { name, drive, seriesResistance } of subject.coils) {
      const coil = entry.coils[name];
      const { go, return: back, region, through, direction } = coil;
      const source = seriesResistance === undefined ? [] : [{ seriesResistance }];
      const wires = coil.kind === 'stranded' ? [coil.turns, coil.resistance, coil.fill] : [];
      parts.push([
        `coils.${name}`,
        digest(go, back, region, through, direction, ...valuesOf(drive), ...source, ...wires),
      ]);
    }
  }
  parts.push(['time.frequency', digest(time.frequency)], ['the time step', digest(time.dt.toPrecision(12))]);
  parts.push(
    ['solver.cell_model', digest(model.settings.cellModel)],
    ['solver.reduction_tolerance', digest(model.reductionTolerance)],
  );
  if (entry.time.integrator === 'bdf2') parts.push(['time.integrator', digest('bdf2')]);
  // They are columns of globals.csv.
  if (model.probes.length > 0) parts.push(['output.probes', digest(entry.output.probes)]);
  return Object.fromEntries(parts);
}

/** The keys in which two cases differ. */
export function differences(a: Identity, b: Identity): string[] {
  return [...new Set([...Object.keys(a), ...Object.keys(b)])].filter((key) => a[key] !== b[key]);
}
