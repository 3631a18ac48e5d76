import { mesoflux as wire } from '#messages';
import { CellFailure, type Downscale, type Upscale } from '../cell/cell-set.js';
import type { Definition } from '../cell/factory.js';
import { lawsOf, type CellModel, type SolverSettings } from '../cell/model.js';
import { InputError, messageOf } from '../errors.js';
import type { Losses, Powers } from '../fem/operators.js';
import type { Law } from '../materials/law.js';
import type { Dimension } from '../mesh/mesh.js';

// Translates between the solver's types and the messages of proto/mesoflux.proto.

export { wire };

/** protobufjs writes any array-like as a packed field, so there is no need to copy. */
export const packed = (values: ArrayLike<number>): number[] => values as number[];
export const doubles = (values?: number[] | null): Float64Array => new Float64Array(values ?? []);

/** A decoded message gives a default for each number, text and list that was left out. Its type does not say so. */
export function filled<Message>(message: Message): { [Key in keyof Message]-?: NonNullable<Message[Key]> } {
  return message as ReturnType<typeof filled<Message>>;
}

export function required<Value>(value: Value | null | undefined, name: string): Value {
  if (value === null || value === undefined) throw new Error(`a message between ranks lacks its ${name}`);
  return value;
}

/** What a rank must know beyond the first messages. One that ignored their fields would solve another problem. */
export const FEATURES = ['bdf2', 'curve', 'hysteresis'];

export function featuresOf({ model, settings }: Definition): string[] {
  const laws = lawsOf(model);
  const used = [settings.integrator === 'bdf2', laws.some(({ curve }) => curve), laws.some(({ parts }) => parts)];
  return FEATURES.filter((_, k) => used[k]);
}

type WireLaw = Pick<Law, 'chi' | 'saturation'> & Record<'curve' | 'parts', number[]>;
const encodeLaw = (law: Law): WireLaw => ({ ...law, curve: packed(law.curve ?? []), parts: packed(law.parts ?? []) });
const decodeLaw = ({ chi, saturation, curve, parts }: WireLaw): Law => ({
  chi,
  saturation,
  ...(curve.length > 0 && { curve: doubles(curve) }),
  ...(parts.length > 0 && { parts: doubles(parts) }),
});

function encodeModel(model: CellModel): wire.Define.$Properties {
  if ('rates' in model) {
    const { permeability, rates, couplings } = model;
    return { modal: { permeability: packed(permeability), rates: packed(rates), couplings: packed(couplings) } };
  }
  if ('cubatures' in model) {
    const cubatures = model.cubatures.map(({ law, weights, shapes }) => ({
      ...encodeLaw(law),
      weights: packed(weights),
      shapes: packed(shapes),
    }));
    return {
      reduced: {
        volume: model.volume,
        size: model.size,
        mass: packed(model.mass),
        curl: packed(model.curl),
        cubatures,
      },
    };
  }
  const { source, unit, points, elements } = model.mesh;
  const regions = model.regions.map(({ elements: members, material: { conductivity, law } }) => ({
    elements: packed(members),
    conductivity,
    ...encodeLaw(law),
  }));
  return { meshed: { source, unit, points: packed(points), elements: packed(elements), regions } };
}

function decodeModel({ modal, reduced, meshed }: wire.Define.$Properties, dim: Dimension): CellModel {
  if (modal) {
    const { permeability, rates, couplings } = modal;
    return { dim, permeability: doubles(permeability), rates: doubles(rates), couplings: doubles(couplings) };
  }
  if (reduced) {
    const { volume, size, mass, curl, cubatures } = filled(reduced);
    const rules = cubatures.map(filled).map((rule) => ({
      dim,
      law: decodeLaw(rule),
      weights: doubles(rule.weights),
      shapes: doubles(rule.shapes),
    }));
    return { dim, volume, size, mass: doubles(mass), curl: doubles(curl), cubatures: rules };
  }
  const { source, unit, points, elements, regions } = filled(required(meshed, 'cell'));
  return {
    mesh: { source, dim, unit, points: doubles(points), elements: Int32Array.from(elements) },
    regions: regions.map(filled).map((region) => ({
      elements: region.elements,
      material: { conductivity: region.conductivity, law: decodeLaw(region) },
    })),
  };
}

export function encodeDefinition({ model, ...rest }: Definition): wire.Define.$Properties {
  return { ...rest, ...encodeModel(model) };
}

export function decodeDefinition(message: wire.Define.$Properties): Definition {
  const { settings, lone } = filled(message);
  const dim = message.dim === 2 ? 2 : 3;
  return { dim, lone, settings: required(settings, 'settings') as SolverSettings, model: decodeModel(message, dim) };
}

export function encodeDownscale({ H, ...rest }: Downscale): wire.Downscale.$Properties {
  return { ...rest, h: packed(H) };
}

export function decodeDownscale(message: wire.Downscale.$Properties): Downscale {
  const { dt, tau, beta, afresh, newStep, accuracy, wantTangent, final, h } = filled(message);
  return { dt, tau: tau || dt, beta, afresh, newStep, accuracy, wantTangent, final, H: doubles(h) };
}

function encodePowers({ joule, magnetic }: Powers): wire.Powers.$Properties {
  return { joule: packed(joule), magnetic: packed(magnetic) };
}

function decodePowers({ joule, magnetic }: wire.Powers.$Properties): Powers {
  return { joule: doubles(joule), magnetic: doubles(magnetic) };
}

export function encodeLosses(losses: Losses): wire.Powers.$Properties {
  const unlessZero = (values: Float64Array): number[] => packed(values.some((value) => value !== 0) ? values : []);
  return { ...encodePowers(losses), hysteresis: unlessZero(losses.hysteresis), excess: unlessZero(losses.excess) };
}

export function decodeLosses(message: wire.Powers.$Properties): Losses {
  const powers = decodePowers(message);
  const orZero = (values?: number[] | null): Float64Array =>
    values?.length ? doubles(values) : new Float64Array(powers.joule.length);
  return { ...powers, hysteresis: orZero(message.hysteresis), excess: orZero(message.excess) };
}

export function encodeUpscale(upscale: Upscale): wire.Upscale.$Properties {
  const { B, T, error, history } = upscale;
  return { b: packed(B), tangent: packed(T), powers: encodePowers(upscale), error, history: [...history] };
}

export function decodeUpscale(message: wire.Upscale.$Properties): Upscale {
  const { b, tangent, powers, error, history } = filled(message);
  return {
    B: doubles(b),
    T: doubles(tangent),
    ...decodePowers(required(powers, 'powers')),
    error,
    history: history.map(filled),
  };
}

export function encodeFailure(error: unknown): wire.Failure.$Properties {
  const { INTERNAL, INPUT, CONVERGENCE } = wire.Failure.Cause;
  if (error instanceof CellFailure) return { cause: CONVERGENCE, message: error.message, cell: error.cell };
  return { cause: error instanceof InputError ? INPUT : INTERNAL, message: messageOf(error) };
}

export function decodeFailure(failure: wire.Failure.$Properties, rank: number): Error {
  const { cause, message, cell } = filled(failure);
  if (cause === wire.Failure.Cause.CONVERGENCE) return new CellFailure(message, cell);
  return new (cause === wire.Failure.Cause.INPUT ? InputError : Error)(`rank ${rank}: ${message}`);
}
