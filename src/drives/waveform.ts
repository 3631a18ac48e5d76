import { peakOf } from '../output/figures.js';

/** offset + amplitude · sin(2πft + phase) */
export interface Sine {
  readonly frequency: number;
  readonly amplitude: number;
  readonly offset: number;
  readonly phaseDegrees: number;
}

/** Straight lines between points, each of which is a corner. Two at one time make a jump. */
export interface Polyline {
  readonly times: readonly number[];
  readonly values: readonly number[];
  /** It repeats its span. Otherwise it holds its first and last values. */
  readonly repeats: boolean;
}

export type Waveform = Sine | Polyline;

export interface Corner {
  readonly time: number;
  /** It is no mere sample of a smooth curve. */
  readonly sharp: boolean;
  readonly jump: boolean;
}

export const constant = (offset: number): Sine => ({ frequency: 0, amplitude: 0, offset, phaseDegrees: 0 });

const spanOf = ({ times }: Polyline): number => times[times.length - 1] - times[0];

/** Drops the points that are no corners. The two ends stay. */
export function polyline(times: readonly number[], values: readonly number[], repeats: boolean): Polyline {
  const noise = 1e-12 * peakOf(values);
  const kept = [0];
  for (let k = 1; k + 1 < times.length; k++) {
    const last = kept[kept.length - 1];
    const width = times[k + 1] - times[last];
    const chord = values[last] + ((values[k + 1] - values[last]) * (times[k] - times[last])) / width;
    if (width > 0 && Math.abs(values[k] - chord) > noise) kept.push(k);
  }
  kept.push(times.length - 1);
  return { times: kept.map((k) => times[k]), values: kept.map((k) => values[k]), repeats };
}

/** One period between −1 and 1, as shares of the period and values. It starts as a sine does. */
export type Shape = readonly (readonly [number, number])[];

export const TRIANGLE: Shape = [
  [-0.25, -1],
  [0.25, 1],
  [0.75, -1],
];

/**
 * Pulses that are high for a share `duty` of their time. With a modulation m that share is duty + m/2 · sin(2πft),
 * taken at the middle of each, and the pulses are centred. Without, each starts its own period.
 */
export function pulseTrain(duty: number, pulses: number, modulation: number): Shape {
  const edges = Array.from({ length: pulses }, (_, k) => {
    const share = duty + (modulation / 2) * Math.sin((2 * Math.PI * (k + 0.5)) / pulses);
    const start = k + (modulation > 0 ? (1 - share) / 2 : 0);
    return [start / pulses, (start + share) / pulses];
  }).flat();
  return edges.flatMap((edge, k): Shape => [
    [edge, 1 - 2 * (k % 2)],
    [edges.at(k + 1) ?? edges[0] + 1, 1 - 2 * (k % 2)],
  ]);
}

export function repeated(shape: Shape, { frequency, amplitude, offset, phaseDegrees }: Sine): Waveform {
  if (amplitude === 0) return constant(offset);
  const times = shape.map(([share]) => (share - phaseDegrees / 360) / frequency);
  return polyline(
    times,
    shape.map(([, value]) => offset + amplitude * value),
    true,
  );
}

/** The value at the end t of a step, as seen from within it: a jump at t belongs to the next step. */
export function valueAt(wave: Waveform, t: number, dt: number): number {
  if (!('times' in wave)) {
    return (
      wave.offset + wave.amplitude * Math.sin(2 * Math.PI * wave.frequency * t + (wave.phaseDegrees * Math.PI) / 180)
    );
  }
  const { times, values } = wave;
  const end = wave.repeats ? t - spanOf(wave) * Math.floor((t - dt / 2 - times[0]) / spanOf(wave)) : t;
  let [low, high] = [0, times.length - 1];
  if (end - dt / 2 <= times[low]) return values[low];
  if (end - dt / 2 >= times[high]) return values[high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (times[middle] <= end - dt / 2) low = middle;
    else high = middle;
  }
  return values[low] + (values[high] - values[low]) * Math.min(1, (end - times[low]) / (times[high] - times[low]));
}

/** It comes back after each period of this frequency, at least in the end. */
export function isPeriodic(wave: Waveform, frequency: number): boolean {
  if (!('times' in wave)) return true;
  const repeats = 1 / (frequency * spanOf(wave));
  return wave.repeats && Math.abs(repeats - Math.round(repeats)) < 1e-6 * repeats;
}

/** Each half period is the opposite of the one before. Only sines are recognised. */
export const alternates = (wave: Waveform, frequency: number): boolean =>
  !('times' in wave) && wave.offset === 0 && (wave.amplitude === 0 || wave.frequency === frequency);

/** The corners after t = 0, in order, for steps of about `dt`. There may be no end to them. */
export function* cornersOf(wave: Waveform, dt: number): Generator<Corner> {
  if (!('times' in wave)) return;
  const { times, values, repeats } = wave;
  const last = times.length - 1;
  const gaps = times.slice(1).map((time, k) => time - times[k]);
  const isSharp = (gap = Infinity): boolean => gap === 0 || gap > 1.5 * dt;
  const sharp = times.map((_, k) => (isSharp(gaps[k]) && k < last) || (isSharp(gaps[k - 1]) && k > 0));
  const rounding = Math.max(1e-6 * Math.abs(values[1] - values[0]), 1e-12 * peakOf(values));
  const wraps = repeats && (gaps[last - 1] === 0 || Math.abs(values[0] - values[last]) > rounding);
  if (!repeats) sharp[0] = sharp[last] = true;
  else sharp[0] ||= sharp[last] || wraps;
  if (values.every((value) => value === values[0])) return;
  const span = spanOf(wave);
  for (let round = repeats ? Math.floor(-times[0] / span) : 0; repeats || round === 0; round++) {
    for (let k = 0; k < (repeats ? last : last + 1); k++) {
      const time = times[k] + round * span;
      if (time > 0) yield { time, sharp: sharp[k], jump: k === 0 ? wraps : gaps[k - 1] === 0 };
    }
  }
}
