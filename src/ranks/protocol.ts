import { mesoflux as wire } from '#messages';
import { CellFailure, type Downscale, type Upscale } from '../cell/cell-set.js';
import type { CellModel, SolverSettings } from '../cell/model.js';
import type { Partition } from '../cell/partition.js';
import { InputError, messageOf } from '../errors.js';
import type { Powers } from '../fem/problem.js';
import type { Dimension } from '../mesh/mesh.js';

// Translates between the solver's types and the messages of proto/mesoflux.proto.

export { wire };

/** protobufjs writes any array-like as a packed field, so there is no need to copy. */
const packed = (values: ArrayLike<number>): number[] => values as number[];
const doubles = (values?: number[] | null): Float64Array => Float64Array.from(values ?? []);

export function required<Value>(value: Value | null | undefined, name: string): Value {
  if (value === null || value === undefined) throw new Error(`a message between ranks lacks its ${name}`);
  return value;
}

function encodeModel(model: CellModel): wire.Share.$Properties {
  if ('rates' in model) {
    const { permeability, rates, couplings } = model;
    return { modal: { permeability: packed(permeability), rates: packed(rates), couplings: packed(couplings) } };
  }
  const { source, unit, points, elements } = model.mesh;
  const regions = model.regions.map(({ elements: members, material: { conductivity, law } }) => ({
    elements: packed(members),
    conductivity,
    ...law,
  }));
  return { meshed: { source, unit, points: packed(points), elements: packed(elements), regions } };
}

function decodeModel(share: wire.Share.$Properties, dim: Dimension): CellModel {
  if (share.modal) {
    const { permeability, rates, couplings } = share.modal;
    return { dim, permeability: doubles(permeability), rates: doubles(rates), couplings: doubles(couplings) };
  }
  const { source, unit, points, elements, regions } = required(share.meshed, 'cell') as wire.MeshedCell;
  return {
    mesh: { source, dim, unit, points: doubles(points), elements: Int32Array.from(elements) },
    regions: (regions as wire.Region[]).map(({ elements: members, conductivity, chi, saturation }) => ({
      elements: members,
      material: { conductivity, law: { chi, saturation } },
    })),
  };
}

export function encodeSetup({ dim, settings, shares }: Partition): wire.Setup.$Properties {
  return { dim, settings, shares: shares.map(({ model, count }) => ({ count, ...encodeModel(model) })) };
}

export function decodeSetup(setup: wire.Setup.$Properties): Partition {
  const dim = setup.dim === 2 ? 2 : 3;
  return {
    dim,
    settings: required(setup.settings, 'settings') as SolverSettings,
    shares: (setup.shares ?? []).map((share) => ({ model: decodeModel(share, dim), count: share.count ?? 0 })),
  };
}

export function encodeDownscale({ H, ...rest }: Downscale): wire.Downscale.$Properties {
  return { ...rest, h: packed(H) };
}

export function decodeDownscale(message: wire.Downscale.$Properties): Downscale {
  const { dt, newStep, accuracy, wantTangent, h } = message as wire.Downscale;
  return { dt, newStep, accuracy, wantTangent, H: doubles(h) };
}

export function encodePowers({ joule, magnetic }: Powers): wire.Powers.$Properties {
  return { joule: packed(joule), magnetic: packed(magnetic) };
}

export function decodePowers({ joule, magnetic }: wire.Powers.$Properties): Powers {
  return { joule: doubles(joule), magnetic: doubles(magnetic) };
}

export function encodeUpscale(upscale: Upscale): wire.Upscale.$Properties {
  const { B, T, error, history } = upscale;
  return { b: packed(B), tangent: packed(T), powers: encodePowers(upscale), error, history: [...history] };
}

export function decodeUpscale(message: wire.Upscale.$Properties): Upscale {
  const { b, tangent, powers, error, history } = message as wire.Upscale;
  return {
    B: doubles(b),
    T: doubles(tangent),
    ...decodePowers(required(powers, 'powers')),
    error,
    history: history as wire.Iteration[],
  };
}

export function encodeFailure(error: unknown): wire.Failure.$Properties {
  const { INTERNAL, INPUT, CONVERGENCE } = wire.Failure.Cause;
  if (error instanceof CellFailure) return { cause: CONVERGENCE, message: error.message, cell: error.cell };
  return { cause: error instanceof InputError ? INPUT : INTERNAL, message: messageOf(error) };
}

export function decodeFailure(failure: wire.Failure.$Properties, rank: number): Error {
  const { cause, message, cell } = failure as wire.Failure;
  if (cause === wire.Failure.Cause.CONVERGENCE) return new CellFailure(message, cell);
  return new (cause === wire.Failure.Cause.INPUT ? InputError : Error)(`rank ${rank}: ${message}`);
}
