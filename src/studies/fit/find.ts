import { during } from '../../activity.js';
import type { LossRow, Measurements } from '../../case/measurements/types.js';
import type { Backend } from '../../fem/backend.js';
import type { Given } from './given.js';
import { imposed, swingOf, type ImposedLoop } from './loops.js';
import { scattered, thinned } from './samples.js';
import { Search } from './search.js';

/** The iterations of each round: first without the rows that are left out, and then with them. */
const ROUNDS = { trial: [12, 12, 10], final: [15, 6] };
/** The most rows in a round, times the shells of each. */
const POINTS = { trial: 200, final: 500 };
const MOST_LOOPS = 24;
/** One in so many is left out of the trial. */
const LEAVE_OUT = 5;

export interface Found {
  readonly search: Search;
  readonly loops: readonly ImposedLoop[];
  /** What the trial, which never saw them, gave for the loss of some rows and the area of some loops. */
  readonly leftOut: ReadonlyMap<LossRow | ImposedLoop, number>;
}

/** Those to keep and those to leave out. A few are all kept. */
function split<Item>(items: readonly Item[]): [Item[], Item[]] {
  const out = new Set(items.length < 2 * LEAVE_OUT ? [] : scattered(items, Math.round(items.length / LEAVE_OUT)));
  return [items.filter((item) => !out.has(item)), [...out]];
}

export async function findLaw(backend: Backend, given: Given, data: Measurements, threads: number): Promise<Found> {
  const search = await during('Setting up the material', () => Search.begin(backend, given, data, threads));
  // The result must not depend on the order of a table's rows.
  const rows = data.losses.toSorted(
    (a, b) =>
      a.frequency - b.frequency || a.amplitude - b.amplitude || a.bias - b.bias || (a.duty ?? 0) - (b.duty ?? 0),
  );
  const loops = data.loops.toSorted((a, b) => swingOf(a.B) - swingOf(b.B)).map(imposed);
  const [[keptRows, outRows], [keptLoops, outLoops]] = [split(rows), split(loops)];

  let done = 0;
  const total = ROUNDS.trial.length + ROUNDS.final.length;
  const stage = async (name: keyof typeof ROUNDS, some: LossRow[], someLoops: ImposedLoop[]): Promise<void> => {
    for (const iterations of ROUNDS[name]) {
      // The first guess is too poor to be worth a real cell, and the trial's end has had one.
      if (done > 0 && done !== ROUNDS.trial.length) await search.probe();
      const chosen = scattered(some, Math.max(Math.round(POINTS[name] / search.shells), POINTS[name] / 3));
      await during(`Fitting: round ${++done} of ${total}`, () =>
        search.round(chosen, thinned(someLoops, MOST_LOOPS), iterations),
      );
    }
  };

  await stage('trial', keptRows, keptLoops);
  await search.probe(true);
  const [losses, traced] = [await search.predict(outRows), await search.fine.loops(outLoops)];
  const leftOut = new Map<LossRow | ImposedLoop, number>([
    ...outRows.map((row, k) => [row, losses[k].loss] as const),
    ...outLoops.map((loop, k) => [loop, traced[k].area] as const),
  ]);
  await stage('final', rows, loops);
  await search.probe();
  return { search, loops, leftOut };
}
