import { remembers, type MeshedCell, type SolverSettings } from '../cell/model.js';
import type { Region } from '../fem/operators.js';
import type { Space } from '../fem/space/space.js';
import { hasMemory, type Bulk } from '../materials/law.js';
import type { Dimension, Mesh } from '../mesh/mesh.js';
import type { Stencil } from '../mesh/stencil.js';
import type { TimeGrid } from '../drives/time-grid.js';
import type { Waveform } from '../drives/waveform.js';

/** A material with law = "cell". */
export interface Composite extends Bulk {
  readonly name: string;
  readonly cell: MeshedCell;
  readonly regionNames: readonly string[];
  /** Where its reduced model is kept between runs. */
  readonly modelFile?: string;
}

/** It has an ordinary material, or else a composite. */
export interface DeviceRegion extends Region {
  readonly name: string;
  readonly composite?: Composite;
  /** A coil's current flows in it. */
  readonly inCoil?: boolean;
}

export interface Coil {
  readonly name: string;
  /** Its current's place among the unknowns. */
  readonly unknown: number;
  /** The current; or with a series resistance, in Ω, the voltage of the source. */
  readonly drive: Waveform;
  readonly seriesResistance?: number;
}

export interface DeviceModel {
  readonly space: Space;
  /** The length along z of a 2D model in metres, and 1 in 3D. */
  readonly depth: number;
  readonly regions: readonly DeviceRegion[];
  readonly coils: readonly Coil[];
}

export interface DrivenCellModel {
  readonly composite: Composite;
  /** H or B, for each axis. */
  readonly field: readonly Waveform[];
  readonly imposes: 'H' | 'B';
}

/** A case as plain data. */
export interface Model {
  readonly subject: DeviceModel | DrivenCellModel;
  readonly time: TimeGrid;
  /** Points at which to record B. */
  readonly probes: readonly (Stencil & { readonly name: string })[];
  /** The cells whose fields are written, by their numbers in `cellsOf`. */
  readonly watched: readonly number[];
  readonly settings: SolverSettings;
  /** The error allowed to reduced nonlinear cells. Zero for full order. */
  readonly reductionTolerance: number;
}

export function drivesOf(subject: Model['subject']): readonly Waveform[] {
  return 'composite' in subject ? subject.field : subject.coils.map(({ drive }) => drive);
}

/** The device's, or the single cell's. */
export function meshOf({ subject }: Pick<Model, 'subject'>): Mesh {
  return 'composite' in subject ? subject.composite.cell.mesh : subject.space.domain.topology.mesh;
}

export function compositesOf({ subject }: Pick<Model, 'subject'>): Composite[] {
  return 'composite' in subject
    ? [subject.composite]
    : [...new Set(subject.regions.flatMap(({ composite }) => composite ?? []))];
}

/** Of the cells. Those of a 2D device may be 3D, and then get no H along z. */
export function dimensionOf(model: Pick<Model, 'subject'>): Dimension {
  return (compositesOf(model).at(0)?.cell.mesh ?? meshOf(model)).dim;
}

/** The composite at each integration point of the macro problem: region after region, element after element. */
export function cellsOf({ subject }: Model): Composite[] {
  if ('composite' in subject) return [subject.composite];
  return subject.regions.flatMap(({ composite, elements }) => (composite ? elements.map(() => composite) : []));
}

export const AXES: readonly string[] = ['x', 'y', 'z'];

export const makesHeat = ({ material, composite }: Pick<DeviceRegion, 'material' | 'composite'>): boolean =>
  composite ? remembers(composite.cell) : material !== undefined && hasMemory(material.law);

/** The names of the global quantities that each step gives, with their units. */
export function columnsOf({ subject, probes }: Model): string[] {
  const probed = probes.flatMap(({ name }) => AXES.map((a) => `${name}.B${a}_T`));
  if ('composite' in subject) {
    return [
      ...AXES.map((a) => `H${a}_A_per_m`),
      ...AXES.map((a) => `B${a}_T`),
      'joule_W_per_m3',
      'magnetic_W_per_m3',
      ...(makesHeat(subject) ? ['hysteresis_W_per_m3', 'excess_W_per_m3'] : []),
      ...probed,
    ];
  }
  return [
    ...subject.coils.flatMap(({ name }) => [`${name}.current_A`, `${name}.voltage_V`]),
    ...subject.regions.flatMap((region) =>
      ['joule', 'magnetic', 'total', ...(makesHeat(region) ? ['hysteresis', 'excess'] : [])].map(
        (power) => `${region.name}.${power}_W`,
      ),
    ),
    ...probed,
  ];
}

/** A drive imposes the flux, and not the field. */
export const isUnderVoltage = ({ subject }: Pick<Model, 'subject'>): boolean =>
  'coils' in subject ? subject.coils.some(({ unknown }) => unknown < subject.space.free) : subject.imposes === 'B';

/** The error allowed in reduced cells. A voltage imposes B, so an error in B goes to H, and saturation magnifies it. */
export const cellTolerance = (model: Model): number => model.reductionTolerance / (isUnderVoltage(model) ? 3 : 1);

/** Full cells that train or check reduced ones need only be a hundred times as good. This factor loosens their tolerance. */
export const slackOf = (model: Model): number => Math.max(1, cellTolerance(model) / 100 / model.settings.tolerance);
