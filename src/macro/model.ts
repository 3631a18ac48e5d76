import type { MeshedCell, SolverSettings } from '../cell/model.js';
import type { Region } from '../fem/operators.js';
import type { Space } from '../fem/space.js';
import type { Dimension, Mesh } from '../mesh/mesh.js';

/** offset + amplitude · sin(2πft + phase) */
export interface Sine {
  readonly amplitude: number;
  readonly offset: number;
  readonly phaseDegrees: number;
}

export interface TimeGrid {
  /** Of the drives, in Hz. */
  readonly frequency: number;
  readonly dt: number;
  readonly steps: number;
}

/** A material with law = "cell". */
export interface Composite {
  readonly name: string;
  readonly cell: MeshedCell;
  /** Where its reduced model is kept between runs. */
  readonly modelFile?: string;
}

/** It has an ordinary material, or else a composite. */
export interface DeviceRegion extends Region {
  readonly name: string;
  readonly composite?: Composite;
}

export interface DeviceModel {
  readonly space: Space;
  /** The length along z of a 2D model in metres, and 1 in 3D. */
  readonly depth: number;
  readonly regions: readonly DeviceRegion[];
  /** In the order of the space's ports. */
  readonly coils: readonly { readonly name: string; readonly current: Sine }[];
}

export interface DrivenCellModel {
  readonly composite: Composite;
  /** H, for each axis. */
  readonly field: readonly Sine[];
}

/** A case as plain data. */
export interface Model {
  readonly subject: DeviceModel | DrivenCellModel;
  readonly time: TimeGrid;
  readonly settings: SolverSettings;
  /** The error allowed to reduced nonlinear cells. Zero for full order. */
  readonly reductionTolerance: number;
}

/** Not always a whole number. */
export const stepsPerPeriod = ({ frequency, dt }: TimeGrid): number => 1 / (frequency * dt);

export function valueAt({ amplitude, offset, phaseDegrees }: Sine, frequency: number, t: number): number {
  return offset + amplitude * Math.sin(2 * Math.PI * frequency * t + (phaseDegrees * Math.PI) / 180);
}

/** The device's, or the single cell's. */
export function meshOf({ subject }: Model): Mesh {
  return 'composite' in subject ? subject.composite.cell.mesh : subject.space.domain.topology.mesh;
}

export function dimensionOf(model: Model): Dimension {
  return meshOf(model).dim;
}

/** The composite at each integration point of the macro problem: region after region, element after element. */
export function cellsOf({ subject }: Model): Composite[] {
  if ('composite' in subject) return [subject.composite];
  return subject.regions.flatMap(({ composite, elements }) => (composite ? elements.map(() => composite) : []));
}

export const AXES: readonly string[] = ['x', 'y', 'z'];

/** The names of the global quantities that each step gives, with their units. */
export function columnsOf({ subject }: Model): string[] {
  if ('composite' in subject) {
    return [...AXES.map((a) => `H${a}_A_per_m`), ...AXES.map((a) => `B${a}_T`), 'joule_W_per_m3', 'magnetic_W_per_m3'];
  }
  return [
    ...subject.coils.flatMap(({ name }) => [`${name}.current_A`, `${name}.voltage_V`]),
    ...subject.regions.flatMap(({ name }) => [`${name}.joule_W`, `${name}.magnetic_W`, `${name}.total_W`]),
  ];
}
