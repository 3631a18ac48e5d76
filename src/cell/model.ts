import type { Backend, BackendChoice } from '../fem/backend.js';
import { cellSpace, type CellSpace } from '../fem/space/cell-space.js';
import type { Cubature } from '../fem/cubature.js';
import { conductorsOf, Operators, type MaterialRegion } from '../fem/operators.js';
import type { StoppingTests } from '../fem/step/relaxed-newton.js';
import type { Integrator } from '../fem/step/stride.js';
import { reversiblePart } from '../materials/hysteresis.js';
import { hasMemory, isLinear, type Law } from '../materials/law.js';
import { elementCount, type Dimension, type Mesh } from '../mesh/mesh.js';
import { topologyOf, type Topology } from '../mesh/topology.js';

/** One period of a composite. */
export interface MeshedCell {
  readonly mesh: Mesh;
  readonly regions: readonly MaterialRegion[];
}

/** A linear cell as B = μ H + Σ f q, where each mode obeys q̇ + λ q = −f·Ḣ and dissipates λ q². */
export interface ModalCell {
  readonly dim: Dimension;
  /** The static permeability μ, [dim][dim]. */
  readonly permeability: Float64Array;
  /** λ, [mode], in 1/s. */
  readonly rates: Float64Array;
  /** f, [mode][dim]. */
  readonly couplings: Float64Array;
}

/** A nonlinear cell on a reduced basis. Its unknowns are the amplitudes of the modes, then the components of H. */
export interface ReducedCell {
  readonly dim: Dimension;
  /** |Y| */
  readonly volume: number;
  readonly size: number;
  /** ∫ μ u·v, with μ0 in nonlinear regions, and ∫ ρ curl u · curl v. Lower triangles, column after column. */
  readonly mass: Float64Array;
  readonly curl: Float64Array;
  /** One for each nonlinear region. They integrate b − μ0 h. */
  readonly cubatures: readonly Cubature[];
}

export type CellModel = MeshedCell | ModalCell | ReducedCell;

export interface SolverSettings {
  readonly scheme: 'monolithic' | 'paper';
  readonly cellModel: 'dynamic' | 'static';
  readonly integrator: Integrator;
  readonly backend: BackendChoice;
  readonly tolerance: number;
  readonly maxIterations: number;
  /** The paper scheme's tests at the macroscale, and its residual test in cells. */
  readonly paper: StoppingTests & { readonly cellResidual: number };
}

export function isLinearCell({ regions }: MeshedCell): boolean {
  return regions.every(({ material }) => isLinear(material.law));
}

export function lawsOf(model: CellModel): Law[] {
  if ('rates' in model) return [];
  return ('mesh' in model ? model.regions.map(({ material }) => material) : model.cubatures).map(({ law }) => law);
}

/** A law in it has memory, and so makes heat. */
export const remembers = (model: CellModel): boolean => lawsOf(model).some(hasMemory);

/** The same cell without eddy currents. */
export function staticTwin(model: CellModel): CellModel {
  if ('cubatures' in model) throw new Error('a reduced cell has no static twin');
  if ('rates' in model) return { ...model, rates: new Float64Array(0), couplings: new Float64Array(0) };
  const regions = model.regions.map(({ elements, material }) => ({
    elements,
    material: { ...material, conductivity: 0 },
  }));
  return { mesh: model.mesh, regions };
}

/** The same cell as a small signal sees it. */
export function reversibleTwin({ mesh, regions }: MeshedCell): MeshedCell {
  return {
    mesh,
    regions: regions.map(({ elements, material }) => ({
      elements,
      material: { ...material, law: reversiblePart(material.law) },
    })),
  };
}

const spaces = new WeakMap<MeshedCell, CellSpace>();

/** Built once for each cell. */
export function spaceOfCell(cell: MeshedCell, topology?: Topology): CellSpace {
  const { mesh, regions } = cell;
  const space = spaces.get(cell) ?? cellSpace(topology ?? topologyOf(mesh), conductorsOf(elementCount(mesh), regions));
  spaces.set(cell, space);
  return space;
}

export function operatorsOfCell(backend: Backend, cell: MeshedCell): Operators {
  return new Operators(backend.scalar, spaceOfCell(cell), cell.regions);
}
