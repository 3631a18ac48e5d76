/** What a measurement adds to a signal. */
export interface Noise {
  readonly rms: number;
  /** The count of samples over which it stays alike. */
  readonly memory: number;
  /** The step between the levels of a converter, if they show as stairs. Otherwise 0. */
  readonly quantum: number;
}

export const medianOf = (values: readonly number[]): number => Float64Array.from(values).sort()[values.length >> 1];

export const rangeOf = (values: readonly number[]): number =>
  values.reduce((most, value) => Math.max(most, value)) - values.reduce((least, value) => Math.min(least, value));

/**
 * From third divided differences over samples `lag` apart, scaled so that white noise keeps its size. They vanish on
 * parabolas, and the few large ones at corners and edges are left out.
 */
function scatterAt(times: readonly number[], values: readonly number[], lag: number, quantum: number): number {
  const room = times.length - 3 * lag;
  const count = Math.min(room, 300);
  const sizes: number[] = [];
  for (let k = 0; k < count; k++) {
    // The golden ratio keeps the picks out of step with any period.
    const first = count === room ? k : Math.floor(room * ((k * 0.6180339887) % 1));
    let [sum, norm] = [0, 0];
    for (let i = first; i <= first + 3 * lag; i += lag) {
      let weight = 1;
      for (let j = first; j <= first + 3 * lag; j += lag) if (j !== i) weight /= times[i] - times[j];
      sum += weight * values[i];
      norm += weight ** 2;
    }
    if (Number.isFinite(norm)) sizes.push(Math.abs(sum) / Math.sqrt(norm));
  }
  const limit = Math.max(5 * medianOf(sizes), 1.5 * quantum);
  const usual = sizes.filter((size) => size <= limit);
  return usual.length > 0 ? Math.hypot(...usual) / Math.sqrt(usual.length) : 0;
}

/** The usual step after a sample that repeats the one before, if there are many and they are small. */
function quantumOf(values: readonly number[]): number {
  const steps = values.flatMap((value, n) =>
    n > 1 && values[n - 1] === values[n - 2] && value !== values[n - 1] ? Math.abs(value - values[n - 1]) : [],
  );
  const quantum = steps.length >= 16 ? medianOf(steps) : 0;
  return quantum < rangeOf(values) / 10 ? quantum : 0;
}

/** `rows` is the count of samples in a period. */
export function noiseOf(times: readonly number[], values: readonly number[], rows: number): Noise {
  if (times.length < 32) return { rms: 0, memory: 1, quantum: 0 };
  const quantum = quantumOf(values);
  // A ripple vanishes at the lag of its own period, and noise at none.
  const least = (from: number): number => {
    const lags = Array.from({ length: 19 * from + 1 }, (_, k) => from + k).filter((lag) => 6 * lag < times.length);
    return Math.min(...lags.map((lag) => scatterAt(times, values, lag, quantum)));
  };
  const white = Math.max(least(1), quantum / Math.sqrt(12));
  // Noise that an amplifier has filtered shows its full size only between samples further apart.
  const lag = Math.min(16, Math.floor(Math.min(rows, times.length) / 200));
  const rms = lag > 1 && white > 0 ? Math.max(white, Math.min(least(lag), 10 * white)) : white;
  const memory = rms > white ? Math.min((rms / white) ** 2, 2 * lag) : 1;
  // Enough noise blurs the steps into more noise.
  return { rms, memory, quantum: white > 0.45 * quantum ? 0 : quantum };
}

/** Single samples that stand far out from the course of those around them. */
export function spikesOf(values: readonly number[]): number[] {
  const change = (n: number): number => (n > 0 && n < values.length ? values[n] - values[n - 1] : 0);
  const least = 0.02 * rangeOf(values);
  const spikes: number[] = [];
  for (let n = 1; n + 1 < values.length; n++) {
    const height = Math.min(Math.abs(change(n)), Math.abs(change(n + 1)));
    if (height < least || change(n) * change(n + 1) >= 0) continue;
    const around = [1, 2, 3, 4, 5, 6].flatMap((k) => [change(n - k), change(n + 1 + k)]);
    if (around.every((each) => 4 * Math.abs(each) < height)) spikes.push(n);
  }
  return spikes;
}
