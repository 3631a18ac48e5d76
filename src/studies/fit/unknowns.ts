// The unknowns of a fit, all logarithms and all zero at the first guess, and what is believed of them before any data.
import { withHysteresis, type Part } from '../../materials/hysteresis.js';
import { makeLaw, MU_0, type Law } from '../../materials/law.js';
import { virgin } from '../loss/statics.js';
import type { Candidate } from './candidate.js';
import { lawOf } from './curve-family.js';
import type { Given } from './given.js';
import type { Guess } from './guess.js';
import { sum } from './samples.js';

/** The factor on a guess. */
type Factor = (x: readonly number[]) => number;

type Spreads = Record<'value' | 'slope' | 'bend', number>;

/** How far a logarithm is believed to lie from its guess, and a row of them from a straight line: a standard deviation. */
const SPREAD = {
  saturation: 0.3,
  share: 0.7,
  knee: 1,
  sharpness: 0.4,
  reversible: 1,
  weight: { value: 2, slope: 1.5, bend: 0.7 },
  pinning: { value: 1, slope: 0.3, bend: 0.3 },
  mobility: { value: 3, slope: 0.7, bend: 0.5 },
  relaxation: 2,
  conductivity: 0.5,
  voids: 1,
};

/** T: no material has more. */
const MOST_SATURATION = 2.5;

export class Unknowns {
  count = 0;
  readonly candidate: (x: readonly number[]) => Candidate;
  private readonly beliefs: ((x: readonly number[]) => number)[] = [];

  constructor(
    given: Given,
    private readonly guess: Guess,
  ) {
    const { mostFill, conductivity } = given;
    const voids = mostFill ? this.one(SPREAD.voids) : undefined;
    const conducts = conductivity === undefined && guess.drags ? this.one(SPREAD.conductivity) : () => 1;
    const curveAt = this.curve(given, guess);
    const partsAt = given.parts ? () => given.parts ?? [] : this.parts(guess);
    this.candidate = (x) => {
      const fill = mostFill && voids ? mostFill / (1 + (mostFill / guess.fill - 1) * voids(x)) : guess.fill;
      const { law, terms } = curveAt(x, fill);
      const parts = partsAt(x);
      return { law: withHysteresis(law, parts), parts, terms, conductivity: guess.conductivity * conducts(x), fill };
    };
  }

  /** In standard deviations. */
  surprises(x: readonly number[], { law }: Candidate): number[] {
    return [
      ...this.beliefs.map((belief) => belief(x) / this.guess.family.freedom),
      ...this.guess.usualCurve.map(({ H, J, spread }) => Math.log(virgin(law, H)[0] / J) / spread),
    ];
  }

  private one(spread: number): Factor {
    const k = this.count++;
    this.beliefs.push((x) => x[k] / spread);
    return (x) => Math.exp(x[k]);
  }

  /** Its parts lie `stride` places apart, and so may differ more. */
  private row(length: number, { value, slope, bend }: Spreads, stride: number): Factor[] {
    return Array.from({ length }, (_, n) => {
      const k = this.count;
      if (n > 0) this.beliefs.push((x) => (x[k] - x[k - 1]) / slope / stride);
      if (n > 1) this.beliefs.push((x) => (x[k] - 2 * x[k - 1] + x[k - 2]) / bend / stride);
      return this.one(value * Math.sqrt(length));
    });
  }

  private curve(
    { curve }: Given,
    guess: Guess,
  ): (x: readonly number[], fill: number) => Pick<Candidate, 'law' | 'terms'> {
    if (curve.kind === 'held') return () => curve;
    // The saturation stays above every J that was measured.
    const held = curve.kind === 'hyperbola' ? curve.saturation : undefined;
    const margin =
      held || guess.saturationIsKnown
        ? () => 1
        : this.one(SPREAD.saturation / (1 - guess.peak / guess.saturation) ** 0.5);
    const saturationAt = (x: readonly number[], fill: number): number =>
      held ??
      Math.min(guess.peak + (guess.saturation - guess.peak) * margin(x), Math.max(MOST_SATURATION, guess.saturation)) /
        fill;
    if (curve.kind === 'hyperbola') {
      const chi = curve.permeability ? () => 1 : this.one(2 * SPREAD.knee);
      return (x, fill) => ({
        law: makeLaw(curve.permeability ?? 1 + (guess.chi * chi(x)) / MU_0, saturationAt(x, fill)),
      });
    }

    const factors = guess.terms.map((_, m) => ({
      share: m > 0 ? this.one(SPREAD.share) : () => 1,
      knee: this.one(SPREAD.knee),
      sharpness: this.one(SPREAD.sharpness),
    }));
    let last: { key: string; law: Law } | undefined;
    return (x, fill) => {
      const shares = guess.terms.map(({ saturation }, m) => saturation * factors[m].share(x));
      const terms = guess.terms.map(({ knee, sharpness }, m) => ({
        saturation: (saturationAt(x, fill) * shares[m]) / sum(shares),
        knee: knee * factors[m].knee(x),
        sharpness: Math.min(sharpness * factors[m].sharpness(x), 6),
      }));
      // Most unknowns leave the curve alone, and to sample it takes as long as a hundred rows.
      const key = JSON.stringify(terms);
      if (last?.key !== key) last = { key, law: lawOf(terms) };
      return { law: last.law, terms };
    };
  }

  private parts({ reversible, pinned, drags }: Guess): (x: readonly number[]) => Part[] {
    const free = reversible.map(({ weight, mobility }) => {
      const [share, speed] = [this.one(SPREAD.reversible), drags ? this.one(SPREAD.relaxation) : () => 1];
      return (x: readonly number[]): Part => ({
        weight: weight * share(x),
        pinning: 0,
        mobility: mobility?.map((value) => value * speed(x)),
      });
    });
    // A pinning near zero would pass for none, and yet be lost to the initial permeability.
    const floor = pinned[0][0].pinning / 2;
    const rows = pinned.flatMap((row) => {
      const factors = (spread: Spreads): Factor[] => this.row(row.length, spread, pinned.length);
      const [weights, pinnings] = [factors(SPREAD.weight), factors(SPREAD.pinning)];
      const speeds = drags ? [factors(SPREAD.mobility), factors(SPREAD.mobility)] : [];
      return row.map(({ weight, pinning, mobility }, k) => (x: readonly number[]): Part => ({
        weight: weight * weights[k](x),
        pinning: floor + (pinning - floor) * pinnings[k](x),
        mobility: mobility?.map((value, n) => value * speeds[n][k](x)),
      }));
    });
    return (x) => {
      const parts = [...free, ...rows].map((part) => part(x));
      const total = sum(parts.map(({ weight }) => weight));
      return parts.map((part) => ({ ...part, weight: part.weight / total }));
    };
  }
}
