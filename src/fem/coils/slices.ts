import { dot, minus, scaled } from '../../mesh/vector.js';
import { legsOf, type Leg, type Legs } from './corners.js';
import type { Loop } from './loops.js';

/** A slice of a conductor between two levels of the potential of its direct current. */
export interface Slice {
  area: number;
  /** The mean length of the paths across it. */
  readonly length: number;
  /** The scatter of the lengths of the paths across it, over their mean: width / (√12 radius) in a bend. */
  readonly bend: number;
  inCorner: number;
}

/** The bends below which a corner no longer widens the sections, no longer turns the current, and is not felt. */
const [WIDENED, TURNING, STRAIGHT] = [0.2, 0.1, 0.03];
/** By how much a sharp corner bends more than its two ends. */
const SHARP = 0.15;
/** The ratio of two legs' areas up to which a smooth change between them is within about 1 % of a mitre. */
const UNEQUAL = 1.2;
/** Legs with a greater cosine than this are in line, as at a step, or with its opposite, as in a hairpin. */
const IN_LINE = 0.9;
/** A neck is narrower, by this factor, than the sections on both its sides. */
const NECK = 1.15;
/** A corner of fewer slices is too coarse to tell its legs apart. */
const RESOLVED = 15;
/** A leg that tapers into a corner narrows there by no more than this factor. */
const MOST_TAPER = 5;

/** The slices of a loop in their order. Numbers past the last go round again, or stay at its end. */
export class Slices {
  /** k → the j of both legs, in the corners between unequal ones. */
  readonly legs = new Map<number, Legs<number[]>>();

  constructor(
    private readonly loop: Loop,
    private readonly slices: readonly Slice[],
    private readonly levels: Float64Array,
    private readonly closed: boolean,
  ) {}

  /**
   * A section across a sharp corner is wider than the legs, but wires that follow the walls cross it at a slant, and lie
   * as densely as in the legs. A corner is a stretch that is wider, and bends much more, than both its ends.
   */
  mitre(): void {
    const { slices } = this;
    for (const peak of [...slices.keys()].sort((a, b) => slices[b].bend - slices[a].bend)) {
      if (slices[peak].inCorner) continue;
      const [first, last] = [-1, 1].map((step) => this.endFrom(peak, step, WIDENED));
      if (slices[peak].bend < Math.max(this.at(first).bend, this.at(last).bend) + SHARP) continue;
      const [start, end] = [-1, 1].map((step) => this.endFrom(peak, step, TURNING));
      const [from, to] = [this.at(first).area, this.at(last).area];
      if (this.joinUnequal(this.legFrom(peak, -1, to), this.legFrom(peak, 1, from))) continue;
      const stretch = Array.from({ length: last - first - 1 }, (_, n) => this.at(first + 1 + n));
      if (!stretch.some(({ area }) => area > 1.02 * Math.max(from, to))) continue;
      stretch.forEach((slice, n) => {
        slice.area = Math.min(slice.area, from + ((to - from) * (n + 1)) / (last - first));
      });
      this.markCorner(start, end);
    }
  }

  private at(n: number): Slice {
    const count = this.slices.length;
    return this.slices[this.closed ? (n + 2 * count) % count : Math.max(0, Math.min(count - 1, n))];
  }

  private markCorner(start: number, end: number): void {
    for (let n = start; n <= end; n++) this.at(n).inCorner = 1;
  }

  /** Where the bend falls to `straight`, or else is least before the next corner. */
  private endFrom(peak: number, step: number, straight: number): number {
    let end = peak;
    for (let n = peak; Math.abs(n - peak) < this.slices.length / 2 && this.at(end).bend > straight; n += step) {
      if (this.at(n).bend > this.at(end).bend + SHARP) break;
      if (this.at(n).bend < this.at(end).bend) end = n;
    }
    return end;
  }

  /**
   * Where a leg has its own direction and area: a little past the end of the corner. A leg that is narrower than the
   * `other` may be too short to run straight, and has them at its neck.
   */
  private legFrom(peak: number, step: number, other: number): number {
    const end = this.endFrom(peak, step, TURNING);
    const { area, bend } = this.at(end);
    if (bend <= TURNING) {
      const straight = Math.abs(this.endFrom(peak, step, STRAIGHT) - end);
      return end + step * Math.min(straight, Math.round(Math.abs(end - peak) / 2));
    }
    if (area > other) return end;
    let neck = end;
    for (let n = peak + step; Math.abs(n - peak) < this.slices.length / 2; n += step) {
      if (step * (n - end) > 0 && this.at(n).bend > this.at(peak).bend - SHARP) break;
      if (this.at(n).area < this.at(neck).area) neck = n;
      if (step * (n - neck) > 0 && this.at(n).area > NECK * this.at(neck).area) return neck;
    }
    return end;
  }

  /** dA/dl of a leg, as the lid of a toroid has, from the straight slices within `reach` of slice n. */
  private slopeAt(n: number, reach: number): number {
    const [first, last] = [-1, 1].map((step) => {
      let end = n;
      while (Math.abs(end - n) < reach && this.at(end + step).bend <= TURNING) end += step;
      return end;
    });
    if (last - first < 4) return 0;
    let length = 0;
    for (let m = first; m < last; m++) length += (this.at(m).length + this.at(m + 1).length) / 2;
    return length > 0 ? (this.at(last).area - this.at(first).area) / length : 0;
  }

  /** How many slices an element lies past the middle of slice `start`. */
  private past(start: number, k: number): number {
    const count = this.slices.length;
    const n = count * this.levels[k] - start - 0.5;
    return this.closed ? (n + 2 * count) % count : n;
  }

  private legsBetween(start: number, end: number): Map<number, Legs<Leg>> {
    const past = this.levels.map((_, k) => this.past(start, k));
    const elements = [...past.keys()].filter((k) => past[k] >= 0 && past[k] < end - start);
    return legsOf(
      this.loop,
      elements.sort((a, b) => past[a] - past[b]),
    );
  }

  /** Records the legs of a corner, if they meet at an angle and differ in area. A hairpin is two corners. */
  private joinUnequal(start: number, end: number): boolean {
    if (end - start < RESOLVED) return false;
    const { conductor, j } = this.loop;
    const legs = this.legsBetween(start, end);
    // The slices' sums of j·(s − t), for the legs' directions s and t, change their sign halfway through the turn.
    const ahead = new Float64Array(end - start + 1);
    let [volume, cosine] = [0, 0];
    for (const [k, [{ tangent: s }, { tangent: t }]] of legs) {
      volume += conductor.volumes[k];
      cosine += conductor.volumes[k] * dot(s, t);
      ahead[Math.round(this.past(start, k))] += conductor.volumes[k] * dot(j.subarray(3 * k), minus(s, t));
    }
    if (cosine >= IN_LINE * volume) return false;
    const middle = start + ahead.filter((sum) => sum >= 0).length;
    const ends = cosine < -IN_LINE * volume ? [start, middle, end] : [start, end];
    const areas = ends.map((n) => this.at(n).area);
    if (Math.min(...areas) === 0 || Math.max(...areas) < UNEQUAL * Math.min(...areas)) return false;
    const slopes = ends.map((n) => this.slopeAt(n, (end - start) >> 1));
    const along = ({ tangent, distance }: Leg, n: number, sign: number): number[] =>
      scaled(tangent, 1 / Math.max(areas[n] + sign * slopes[n] * distance, areas[n] / MOST_TAPER));
    for (let n = 1; n < ends.length; n++)
      for (const [k, [before, after]] of this.legsBetween(ends[n - 1], ends[n]))
        this.legs.set(k, [along(before, n - 1, 1), along(after, n, -1)]);
    this.markCorner(start, end);
    return true;
  }
}
