// A ladder that stands in for a cell inside the optimiser, with the cell's own gap and eddy currents at low frequency.
import type { Backend } from '../../fem/backend.js';
import { makeLaw, MU_0, type Law } from '../../materials/law.js';
import { measureOf } from '../../mesh/mesh.js';
import { cellTesters } from '../loss/cell-tester.js';
import { cycleOf } from '../loss/cycle.js';
import { PLAIN, type Ladder } from '../loss/ladder.js';
import { specimenOf, type CellSpecimen, type Specimen } from '../loss/specimen.js';
import type { Candidate } from './candidate.js';
import { completed, entriesOf, type Given } from './given.js';
import { sum } from './samples.js';

export interface Geometry {
  readonly kind: 'plain' | 'sheet' | 'powder';
  /** The grains' share of what was measured, at which the rest was found. */
  readonly fill: number;
  /** γ, in A/m per T. */
  readonly gap: number;
  /** The eddy loss over σ (dJ/dt)², in m². */
  readonly drag: number;
  /** Eddy currents circle the flux, as in a wire, and do not run to and fro as in a sheet. */
  readonly round: boolean;
}

/** The gap goes as in Maxwell Garnett's formula. */
const voidsOf = (fill: number): number => (1 - fill) / fill;
export const gapAt = ({ gap, fill }: Geometry, other: number): number => gap && (gap * voidsOf(other)) / voidsOf(fill);
export const fillFor = ({ gap, fill }: Geometry, wanted: number): number => 1 / (1 + (voidsOf(fill) * wanted) / gap);

const withLaw = (specimen: CellSpecimen, grain: string, law: Law): CellSpecimen => {
  const regions = specimen.cell.regions.map(({ elements, material }) => ({
    elements,
    material: material.name === grain ? { ...material, law } : material,
  }));
  return { ...specimen, cell: { ...specimen.cell, regions } };
};

export const roundedFill = (fill: number): number => Number((1 - Number((1 - fill).toPrecision(4))).toFixed(8));

/** What was measured, were it made of a candidate. A ready cell is meshed for `frequency`. */
export function specimenWith(
  given: Given,
  { law, conductivity, fill }: Pick<Candidate, 'law' | 'conductivity' | 'fill'>,
  frequency: number,
): Specimen {
  const { context, name, grain } = given;
  const linear = { conductivity, density: given.materials[grain]?.density, relative_permeability: 1 + law.chi / MU_0 };
  const entries = entriesOf(context, { ...completed(given, {}, roundedFill(fill)), [grain]: linear });
  const specimen = specimenOf({ ...context, notify: () => undefined }, entries, ['fit.material', name], frequency);
  return 'law' in specimen ? { ...specimen, law } : withLaw(specimen, grain, law);
}

/** Of a powder, from one slow step of its cell with linear grains of susceptibility `chi`. */
export async function geometryOf(backend: Backend, specimen: Specimen, grain: string, chi: number): Promise<Geometry> {
  if ('law' in specimen) return { kind: 'plain', fill: 1, gap: 0, drag: 0, round: false };
  if (specimen.thickness) return { kind: 'sheet', fill: 1, gap: 0, drag: specimen.thickness ** 2 / 12, round: false };
  const { mesh, regions } = specimen.cell;
  const own = regions.filter(({ material }) => material.name === grain);
  const fill = sum(own.map(({ elements }) => measureOf(mesh, elements))) / measureOf(mesh);
  const { conductivity } = own[0].material;
  const dt = 1e3 * chi * Math.max(conductivity, 1) * measureOf(mesh) ** (2 / mesh.dim);
  const cycle = cycleOf({ frequency: 1 / dt, amplitude: 1, of: 'B', bias: 0, place: '' });
  const tester = cellTesters(backend, withLaw(specimen, grain, makeLaw(1 + chi / MU_0)))([cycle]);
  const { H, B, eddy } = await tester.step(Float64Array.of(1), Float64Array.of(dt), true);
  const J = B[0] - MU_0 * H[0];
  const gap = Math.max(H[0] / J - 1 / (fill * chi), 0);
  return {
    kind: 'powder',
    fill,
    gap,
    drag: conductivity && (eddy[0] * (dt / J) ** 2) / conductivity,
    round: mesh.dim === 3,
  };
}

/** Enough for a fair slope of the loss, by 2 (a/δ)² at a frequency. */
export function shellsFor({ drag }: Geometry, { law, conductivity }: Candidate, frequency: number): number {
  const depth = 6 * Math.PI * frequency * drag * conductivity * law.chi;
  return 1 + [0.7, 4, 15, 60, 250].filter((limit) => depth > limit).length;
}

/** The shells thicken inwards. Their drags are scaled to give the exact loss at low frequency. */
export function ladderOf(geometry: Geometry, { conductivity, fill }: Candidate, shells: number): Ladder {
  if (geometry.kind === 'plain') return PLAIN;
  const drag = geometry.drag * conductivity;
  const count = drag > 0 ? shells : 1;
  const widths = Array.from({ length: count }, (_, i) => 4 ** (i / count));
  const shares = widths.map((width) => width / sum(widths));
  const within = shares.map((_, i) => sum(shares.slice(i)));
  const lengths = shares.map((share, i) => (share + (shares[i - 1] ?? 0)) / (geometry.round ? within[i] : 1));
  const scale = drag / sum(lengths.map((length, i) => length * within[i] ** 2));
  return {
    shares: shares.map((share) => share * fill),
    drags: lengths.map((length) => scale * length),
    gap: gapAt(geometry, fill),
  };
}
