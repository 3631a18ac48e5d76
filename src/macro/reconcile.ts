import { emptyLosses, type CellSet } from '../cell/cell-set.js';
import { constant } from '../drives/waveform.js';
import type { Backend } from '../fem/backend.js';
import type { Level } from '../fem/step/history.js';
import { strideOf } from '../fem/step/stride.js';
import { Device } from './device.js';
import { cellsOf, type DeviceModel, type Model } from './model.js';
import type { MacroState } from './simulation.js';

/** The share of a time step in which eddy currents barely move. */
const INSTANT = 1e-6;

/** Changes with the source fields of the coils, in which the unknowns x are given. Zero where there is no 3D winding. */
export function sourceMark({ subject }: Model): number {
  if (!('space' in subject) || subject.space.domain.topology.mesh.dim === 2) return 0;
  const { start, item } = subject.space.edgeUnknowns;
  const wound = new Set(subject.regions.map(({ winding }) => winding?.unknown));
  let sum = 0;
  for (let edge = 0; edge + 1 < start.length; edge++) {
    for (let q = start[edge]; q < start[edge + 1]; q++)
      if (wound.has(item[q])) sum += (2 + Math.sin(edge)) * Math.abs(subject.space.edgeWeights[q]);
  }
  return sum;
}

/**
 * Carries a state over from other source fields. Its x then stands for a wrong h, but its currents and its ∫ b·v over
 * all other functions still hold. A step of almost no length from those gives x and the coils' flux linkages anew.
 * `cells` are at that state, and stay there.
 */
export async function reconcile(
  backend: Backend,
  model: Model & { subject: DeviceModel },
  cells: CellSet,
  state: MacroState,
): Promise<MacroState> {
  const { subject, settings, time } = model;
  const coils = subject.coils.toSorted((a, b) => a.unknown - b.unknown);
  const space = { ...subject.space, free: coils[0].unknown, ports: coils.length };
  // With β = −1, b_old = b₁ + β (b₁ − b₂) is that of the older level.
  const carry = async ({ x, flux }: Level, beta: number): Promise<Level> => {
    const held: CellSet = {
      // The paper's scheme would put the tangent of static cells in place of that of this step.
      solve: (request) => cells.solve({ ...request, beta, wantTangent: false }),
      accept: () => Promise.resolve(emptyLosses(cellsOf(model).length)),
    };
    const given = coils.map(({ name, unknown }) => ({ name, unknown, drive: constant(x[unknown]) }));
    const device = new Device(
      backend,
      { ...subject, space, coils: given },
      { ...settings, scheme: 'monolithic' },
      held,
    );
    const { problem } = device;
    state.memories?.forEach((memory, k) => problem.media.states[k].set(memory));
    // The stored flux is a load on a device at rest, so that errors are measured against the whole field.
    const stride = strideOf('backward-euler', INSTANT * time.dt, 0);
    for (let i = 0; i < space.free; i++) problem.voltages.set(i, flux[i] / stride.tau);
    await device.solve(0, stride, settings.tolerance);
    return { x: problem.x.slice(), flux: problem.flux.slice() };
  };
  return { ...state, older: state.older && (await carry(state.older, -1)), ...(await carry(state, 0)) };
}
