import { cornersOf, valueAt, type Corner, type Waveform } from './waveform.js';

/** Even steps, with more that land on the corners of the drives. */
export interface TimeGrid {
  /** Of the drives, in Hz. */
  readonly frequency: number;
  readonly dt: number;
  readonly end: number;
  /** All of them. */
  readonly steps: number;
  /** In order. Those on the even grid are there exactly. */
  readonly corners: readonly Corner[];
  /** The run ends once a period is within this of the periodic state. */
  readonly untilPeriodic?: number;
}

export interface Instant {
  readonly step: number;
  readonly time: number;
  readonly dt: number;
  /** Of this step and the next. */
  readonly shortest: number;
  /** The one that it starts on. */
  readonly corner?: Corner;
  readonly endsPeriod: boolean;
}

/** The share of a step within which two times are one. */
const NEAR = 1e-6;
export const MOST_CORNERS = 1e7;

/** Not always a whole number. */
export const stepsPerPeriod = ({ frequency, dt }: TimeGrid): number => 1 / (frequency * dt);

/** For `count` even steps. Undefined if the drives have too many corners. */
export function timeGrid(
  frequency: number,
  dt: number,
  count: number,
  drives: readonly Waveform[],
): TimeGrid | undefined {
  const end = count * dt;
  const onGrid = (time: number): number => Math.round(time / dt) * dt;
  // Everything starts from zero.
  const jump = drives.some(
    (drive) => Math.abs(valueAt(drive, NEAR * dt, NEAR * dt)) > 1e-3 * Math.abs(valueAt(drive, dt, dt)),
  );
  const all: Corner[] = jump ? [{ time: 0, sharp: true, jump }] : [];
  for (const drive of drives) {
    for (const { time, ...kind } of cornersOf(drive, dt)) {
      const snapped = Math.abs(time - onGrid(time)) <= NEAR * dt ? onGrid(time) : time;
      if (snapped >= end) break;
      if (all.push({ time: snapped, ...kind }) > MOST_CORNERS) return undefined;
    }
  }
  const corners: Corner[] = [];
  for (const corner of all.sort((a, b) => a.time - b.time)) {
    const last = corners.at(-1);
    if (!last || corner.time - last.time > NEAR * dt) corners.push(corner);
    else
      corners[corners.length - 1] = {
        time: last.time,
        sharp: last.sharp || corner.sharp,
        jump: last.jump || corner.jump,
      };
  }
  return { frequency, dt, end, corners, steps: count + corners.filter(({ time }) => time !== onGrid(time)).length };
}

export function* instantsOf(grid: TimeGrid): Generator<Instant> {
  const { corners } = grid;
  const period = Math.round(stepsPerPeriod(grid));
  for (let step = 1, even = 1, next = 0, start = 0; step <= grid.steps; step++) {
    const corner = corners.at(next)?.time === start ? corners[next++] : undefined;
    const time = Math.min(even * grid.dt, corners.at(next)?.time ?? Infinity);
    const isEven = time === even * grid.dt;
    // Steps of one length must be so to the last bit, or each would need a new factor.
    const dt = isEven && start === (even - 1) * grid.dt ? grid.dt : time - start;
    const endsPeriod = isEven && even++ % period === 0;
    const following = Math.min(
      even * grid.dt,
      corners.at(next + Number(corners.at(next)?.time === time))?.time ?? Infinity,
    );
    yield { step, time, dt, shortest: Math.min(dt, following - time), corner, endsPeriod };
    start = time;
  }
}
