// A first guess from the scales of the data. Where the data are silent, the fit stays near it.
import { refuse } from '../../case/context.js';
import type { Measurements } from '../../case/measurements/types.js';

import { MU_0 } from '../../materials/law.js';
import { figure } from '../../output/figures.js';
import type { Term } from './curve-family.js';
import { firstParts, type FirstParts } from './first-parts.js';
import type { Given } from './given.js';
import { areaOf, swingOf } from './loops.js';
import { greatest, sum } from './samples.js';
import { fillFor, gapAt, type Geometry } from './stand-in.js';
import { USUAL, type Family } from './usual.js';

export interface Guess extends FirstParts {
  readonly family: Family;
  readonly fill: number;
  readonly conductivity: number;
  /** Of what was measured, in T: the greatest J in the data, and the saturation. */
  readonly peak: number;
  readonly saturation: number;
  readonly saturationIsKnown: boolean;
  /** Of the grain's curve without hysteresis: its first slope, and its terms. */
  readonly chi: number;
  readonly terms: readonly Term[];
  /** Where no data give H: points of the grain's first magnetisation curve, as such materials have them. */
  readonly usualCurve: readonly { readonly H: number; readonly J: number; readonly spread: number }[];
}

/** S/m, of an iron alloy. */
export const USUAL_CONDUCTIVITY = 1.8e6;

/** Pairs of H and J on the first magnetisation curve, from all that gives any. */
export function tipsOf({ losses, curve, loops }: Measurements): [number, number][] {
  const pairs = [
    ...(curve?.H.map((H, k) => [H, curve.B[k]]) ?? []),
    ...loops.map((loop) => [swingOf(loop.H), swingOf(loop.B)]),
    ...losses.flatMap(({ H, amplitude, of, bias }) =>
      H && !bias ? [[H, amplitude + (of === 'J' ? MU_0 * H : 0)]] : [],
    ),
  ];
  return pairs.flatMap(([H, B]): [number, number][] => (H > 0 && B > MU_0 * H ? [[H, B - MU_0 * H]] : []));
}

export const initialPermeabilityOf = ({ initialPermeability, biasCurve }: Measurements): number | undefined =>
  initialPermeability ?? (biasCurve?.of === 'vacuum' ? biasCurve.mu[0] : undefined);

/** ∫ χ dH under the bias curve, with a tail that falls as 1/H². */
function saturationUnderBias({ biasCurve }: Measurements, initial: number | undefined): number | undefined {
  if (!biasCurve || !initial || biasCurve.mu[biasCurve.mu.length - 1] > 0.7 * biasCurve.mu[0]) return undefined;
  const { H, mu, of } = biasCurve;
  const chi = mu.map((value) => MU_0 * Math.max(value * (of === 'initial' ? initial : 1) - 1, 0));
  const strips = H.map((end, k) => (k > 0 ? ((end - H[k - 1]) * (chi[k] + chi[k - 1])) / 2 : end * chi[0]));
  return Math.min(sum(strips) + H[H.length - 1] * chi[H.length - 1], 2.2);
}

/** The fill, and the grains' χ, that give a composite the susceptibility `whole`. */
function behindGap({ context, name, mostFill }: Given, geometry: Geometry, whole: number): [number, number] {
  // A fill that is free lets the gaps take most of the field.
  const fill = mostFill ? Math.min(fillFor(geometry, 0.9 / whole), 0.9999 * mostFill) : geometry.fill;
  const rest = 1 / whole - gapAt(geometry, fill);
  if (!mostFill && rest < -0.1 / whole)
    refuse(
      context,
      `materials.${name}.mesh`,
      `whatever its grains, this cell's permeability stays below ${figure(1 + 1 / gapAt(geometry, fill) / MU_0, 3)}, and the data ` +
        `have ${figure(1 + whole / MU_0, 3)}. Leave out the fill of a ready cell, and the fit finds it; or narrow the gaps.`,
    );
  return [fill, 1 / (fill * Math.max(rest, 0.02 / whole))];
}

/** `losses` are those of the rows, in W/m³. */
export function guessOf(given: Given, geometry: Geometry, data: Measurements, losses: readonly number[]): Guess {
  const { context, curve, name } = given;
  const tips = tipsOf(data);
  const initial = initialPermeabilityOf(data);
  const secant = tips.length > 0 ? greatest(tips.map(([H, J]) => J / H)) : undefined;
  const reached = greatest([...tips.map(([, J]) => J), ...data.losses.map(({ amplitude }) => amplitude)]);
  const isWeak = (initial ?? (secant ?? Infinity) / MU_0) < 600;
  const isFast = data.losses.length > 0 && data.losses.every(({ frequency }) => frequency >= 5e3);
  const isFerrite = geometry.kind === 'plain' && (data.saturation ? data.saturation < 0.65 : isFast && reached < 0.5);
  const usual =
    USUAL[geometry.kind === 'powder' || (isWeak && !isFerrite) ? 'powder' : isFerrite ? 'ferrite' : 'steel'];

  const known = secant ? secant * (usual === USUAL.powder ? 1 : 1.5) : initial && (initial - 1) * MU_0;
  if (given.mostFill && !known)
    refuse(
      context,
      'fit.initial_permeability',
      `the fill of "${name}" follows from its permeability. Give that, or a curve.`,
    );
  const [fill, unheld] =
    geometry.kind === 'powder'
      ? known
        ? behindGap(given, geometry, known)
        : [geometry.fill, 1000 * MU_0]
      : [1, known ? known / (secant ? 1 : usual.reversible) : usual.chi * MU_0];
  const held = curve.kind === 'held' ? curve.law : undefined;
  const chi =
    held?.chi ?? (curve.kind === 'hyperbola' && curve.permeability ? (curve.permeability - 1) * MU_0 : unheld);

  const ofGrain = held?.saturation ?? (curve.kind === 'hyperbola' ? curve.saturation : undefined);
  const stated = ofGrain ? ofGrain * fill : data.saturation;
  // B may pass the saturation by μ0 H, and a curve that is held is the user's to answer for.
  const highestJ = greatest(data.losses.map(({ amplitude, of }) => (of === 'J' ? amplitude : 0.9 * amplitude)));
  if (stated && stated <= highestJ)
    refuse(
      context,
      ofGrain ? `materials.${given.grain}` : 'fit.saturation',
      `it saturates at ${figure(stated, 3)} T, but the losses reach ${figure(reached, 3)} T. Raise the saturation, or leave it out.`,
    );
  const saturation = stated ?? Math.max(saturationUnderBias(data, initial) ?? usual.saturation, 1.04 * reached);

  const slope = sum(usual.terms.map(({ share, knee }) => share / knee));
  const terms = usual.terms.map(({ share, knee, sharpness }) => ({
    saturation: share,
    knee: (knee * slope * saturation) / fill / chi,
    sharpness,
  }));
  const cycles = [
    ...data.losses.map(({ amplitude, frequency }, k) => ({ J: amplitude, energy: losses[k] / frequency, frequency })),
    ...data.loops.map((loop) => ({ J: swingOf(loop.B), energy: areaOf(loop), frequency: loop.frequency })),
  ].flatMap((cycle) => (cycle.energy > 0 ? { ...cycle, J: cycle.J / fill, energy: cycle.energy / fill } : []));
  if (cycles.length === 0)
    refuse(context, 'fit', 'no loop encloses any area. Give losses, or loops with both branches.');
  return {
    fill,
    conductivity: given.conductivity ?? USUAL_CONDUCTIVITY,
    peak: Math.min(reached, saturation),
    saturation,
    saturationIsKnown: stated !== undefined,
    chi,
    terms,
    usualCurve: (secant || data.biasCurve || curve.kind !== 'free' ? [] : usual.curve).map(
      ({ J, chi: share, spread }) => ({ H: (J * saturation) / (share * chi), J: J * saturation, spread }),
    ),
    family: usual,
    ...firstParts(cycles, usual, chi, saturation / fill),
  };
}
