import { isPeriodic } from '../../drives/waveform.js';
import { drivesOf, meshOf, type Model } from '../../macro/model.js';
import type { Step } from '../../macro/time-loop.js';
import type { Bulk } from '../../materials/law.js';
import { sizeAt } from '../../mesh/vector.js';
import { quantity } from '../../output/figures.js';
import type { Views } from '../fields/views.js';
import { sampleOf } from './sample.js';

/** At some points of a region, as [point][3], over a period or a part of one: the extremes of B and of H. */
type Extremes = Record<'lowB' | 'highB' | 'lowH' | 'highH', Float64Array>;

/** Part of a checkpoint. For each fitted material's region: the period in hand, and the last whole one. */
export type SwingState = { now?: Extremes; last?: Extremes }[];

/** A law holds a little beyond its data. */
const MARGIN = 1.15;
/** Corners and far ends of a region do not count: this share of it is at or below the value that does. */
const MOST = 0.9;

const typical = (vectors: Float64Array): number =>
  new Float64Array(vectors.length / 3).map((_, k) => sizeAt(vectors, k)).sort()[
    Math.floor((MOST * vectors.length) / 3)
  ];

/** Says where a run takes a material beyond the data that it was fitted on. */
export class FittedRanges {
  /** A single cell has no sample. */
  private readonly watched: { material: Bulk; sample?: number[] }[];

  constructor(
    private readonly model: Model,
    public state: SwingState = [],
  ) {
    const { subject } = model;
    const all =
      'composite' in subject
        ? [{ material: subject.composite, elements: undefined }]
        : subject.regions.map(({ composite, material, elements }) => ({
            material: composite ?? material ?? {},
            elements,
          }));
    this.watched = all.flatMap(({ material, elements }: { material: Bulk; elements?: readonly number[] }) =>
      material.range ? { material, sample: elements && sampleOf(meshOf(model), elements) } : [],
    );
  }

  add({ frame, endsPeriod }: Step, { device }: Views): void {
    const inSpace = (vector: Float64Array): Float64Array => Float64Array.of(...vector, 0).slice(0, 3);
    this.state = this.watched.map(({ sample }, k) => {
      const { h, b } = device && sample ? device.fields(frame, sample) : { h: inSpace(frame.H), b: inSpace(frame.B) };
      const { now: before, last } = this.state.at(k) ?? {};
      const extend = (values: Float64Array, pick: typeof Math.min, held = values): Float64Array =>
        values.map((value, i) => pick(value, held[i]));
      const now = {
        lowB: extend(b, Math.min, before?.lowB),
        highB: extend(b, Math.max, before?.highB),
        lowH: extend(h, Math.min, before?.lowH),
        highH: extend(h, Math.max, before?.highH),
      };
      return endsPeriod ? { last: now } : { now, last };
    });
  }

  warnings(): string[] {
    const { time, subject } = this.model;
    const periodic = drivesOf(subject).every((drive) => isPeriodic(drive, time.frequency));
    // Each pulse has two edges.
    const edges = time.corners.filter((corner) => corner.jump && corner.time * time.frequency < 1).length;
    const pulses = Math.max(1, Math.floor(edges / 2 / drivesOf(subject).length));
    const texts = this.watched.flatMap(({ material: { name, range = {} } }, k) => {
      const { last, now } = this.state.at(k) ?? {};
      const { lowB, highB, lowH, highH } = last ?? now ?? {};
      if (!lowB || !highB || !lowH || !highH) return [];
      const half = (high: Float64Array, low: Float64Array, sign: number): number =>
        typical(high.map((value, i) => (value + sign * low[i]) / 2));
      const outside = (what: string, value: number, unit: string, span?: readonly number[], slack = 0): string[] =>
        span && (value > MARGIN * span[1] + slack || (last && value < span[0] / MARGIN - slack))
          ? [
              `${what} is ${quantity(value, unit)}, and the data span ${quantity(span[0], unit)} to ${quantity(span[1], unit)}`,
            ]
          : [];
      const faults = [
        ...(periodic ? outside('the frequency', time.frequency, 'Hz', range.frequency) : []),
        ...(pulses > 1 ? outside("the pulses' frequency", pulses * time.frequency, 'Hz', range.frequency) : []),
        ...outside('the amplitude of B', half(highB, lowB, -1), 'T', range.flux),
        ...(last ? outside('the DC bias', half(highH, lowH, 1), 'A/m', range.bias, half(highH, lowH, -1) / 2) : []),
      ];
      return faults.length > 0
        ? `"${name}" is used outside the range that it was fitted on: ${faults.join('; ')}. Its loss is an extrapolation, with no known error.`
        : [];
    });
    return [...new Set(texts)];
  }
}
