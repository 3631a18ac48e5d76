import type { MeshedCell, SolverSettings } from '../cell/model.js';
import type { Region } from '../fem/operators.js';
import type { Space } from '../fem/space.js';
import type { Dimension } from '../mesh/mesh.js';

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

/** It has a material, or else a cell. */
export interface DeviceRegion extends Region {
  readonly name: string;
  readonly cell?: MeshedCell;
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
  readonly cell: MeshedCell;
  /** H, for each axis. */
  readonly field: readonly Sine[];
}

/** A case as plain data. */
export interface Model {
  readonly subject: DeviceModel | DrivenCellModel;
  readonly time: TimeGrid;
  readonly settings: SolverSettings;
}

export function valueAt({ amplitude, offset, phaseDegrees }: Sine, frequency: number, t: number): number {
  return offset + amplitude * Math.sin(2 * Math.PI * frequency * t + (phaseDegrees * Math.PI) / 180);
}

export function dimensionOf({ subject }: Model): Dimension {
  return 'cell' in subject ? subject.cell.mesh.dim : subject.space.domain.topology.mesh.dim;
}

/** The cell at each integration point of the macro problem: region after region, element after element. */
export function cellsOf({ subject }: Model): MeshedCell[] {
  if ('cell' in subject) return [subject.cell];
  return subject.regions.flatMap(({ cell, elements }) => (cell ? elements.map(() => cell) : []));
}
