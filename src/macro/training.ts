import type { Snapshot } from '../cell/basis.js';
import { interleave, pick } from '../cell/cell-set.js';
import type { Definition } from '../cell/factory.js';
import type { Backend } from '../fem/backend.js';
import { DistributedCells } from '../ranks/distributed-cells.js';
import type { Ranks } from '../ranks/ranks.js';
import { cellsOf, dimensionOf, type Composite, type Model } from './model.js';
import { mostUnlike, PilotCells, STRENGTHS, type Curve } from './pilot.js';
import { simulationOf, timeLoop } from './simulation.js';

/** What training needs of a run. */
export interface Trainer {
  readonly model: Model;
  readonly backend: Backend;
  readonly ranks: Ranks;
  readonly signal?: AbortSignal;
  /** The composite's cell, exactly: at full order, or in its modes if it is linear. */
  exact(composite: Composite): Definition;
}

const PILOT_TOLERANCE = 1e-3;
/** The pilot's fields are rough, so training reaches this far beyond the strongest. */
const MARGIN = 1.1;
const MOST_WATCHED = 1024;
const MOST_SNAPSHOTS = 900;

async function withCells<Result>(
  { ranks }: Trainer,
  definition: Definition,
  count: number,
  use: (cells: DistributedCells) => Promise<Result>,
): Promise<Result> {
  const cells = await DistributedCells.create(ranks, Array<Definition>(count).fill(definition), false);
  try {
    return await use(cells);
  } finally {
    await cells.release();
  }
}

/** One very long step, with the field along the cell's diagonal. */
function staticCurve(trainer: Trainer, composite: Composite): Promise<Curve> {
  const dim = dimensionOf(trainer.model);
  const H = new Float64Array(STRENGTHS.length * dim).map((_, k) => STRENGTHS[Math.floor(k / dim)] / Math.sqrt(dim));
  return withCells(trainer, trainer.exact(composite), STRENGTHS.length, async (cells) => {
    const { B } = await cells.solve({ dt: 1, newStep: true, accuracy: 1e-2, wantTangent: false, H });
    return STRENGTHS.map((_, k) => Math.hypot(...B.subarray(k * dim, (k + 1) * dim)));
  });
}

/** Runs the case with curves for cells. Gives the fields of `count` varied cells of a composite, [step][cell][dim]. */
async function pilotFields(
  trainer: Trainer,
  composite: Composite,
  count: number,
  steps: number,
): Promise<Float64Array[]> {
  const { model, backend, signal } = trainer;
  const dim = dimensionOf(model);
  const composites = cellsOf(model);
  const curves = new Map<Composite, Curve>();
  for (const each of new Set(composites)) {
    // A driven cell's field does not depend on its law.
    curves.set(each, 'composite' in model.subject ? STRENGTHS : await staticCurve(trainer, each));
  }
  const own = [...composites.keys()].filter((cell) => composites[cell] === composite);
  const watched = own.filter((_, k) => (k * MOST_WATCHED) % own.length < MOST_WATCHED);
  const pilot = new PilotCells(
    composites.map((each) => curves.get(each) ?? STRENGTHS),
    dim,
    watched,
  );
  const rough = { ...model, settings: { ...model.settings, tolerance: PILOT_TOLERANCE } };
  const loop = timeLoop(simulationOf(rough, backend, pilot), { ...model.time, steps }, 0);
  while (!(await loop.next()).done) signal?.throwIfAborted();

  const chosen = mostUnlike(pilot.fields, dim, count - 1);
  return pilot.fields.map((H) =>
    interleave(1, [pick(H, dim, [chosen[0]]).map((value) => MARGIN * value), pick(H, dim, chosen)]),
  );
}

const quantile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

/** Steps of up to `count` full cells, solved on the ranks under the fields that the first `steps` of the run will bring. */
export async function collectSnapshots(
  trainer: Trainer,
  composite: Composite,
  count: number,
  steps: number,
): Promise<Snapshot[]> {
  const { time, settings } = trainer.model;
  const fields = await pilotFields(trainer, composite, count, steps);
  const dim = dimensionOf(trainer.model);
  const lanes = fields[0].length / dim;
  const stride = Math.ceil((lanes * steps) / MOST_SNAPSHOTS);
  const kept: { before: Float64Array; after: Float64Array; loss: number; change: number }[] = [];
  await withCells(trainer, trainer.exact(composite), lanes, async (cells) => {
    let earlier: readonly Float64Array[] = [];
    for (const [step, H] of fields.entries()) {
      trainer.signal?.throwIfAborted();
      await cells.solve({ dt: time.dt, newStep: true, accuracy: settings.tolerance, wantTangent: false, H });
      const { joule } = await cells.accept();
      const { states } = await cells.save();
      states.forEach((after, cell) => {
        if (step > 0 && (step + cell) % stride > 0) return;
        const before = earlier.at(cell)?.slice() ?? new Float64Array(after.length);
        const change = Math.hypot(...after.subarray(-dim).map((value, a) => value - before[after.length - dim + a]));
        kept.push({ before, after: after.slice(), loss: joule[cell], change: change ** 2 });
      });
      earlier = states;
    }
  });

  // A step counts by its share of the loss, which is the hardest to get right, or else by its size.
  const [usualLoss, usualChange] = [
    quantile(
      kept.map(({ loss }) => loss),
      0.9,
    ),
    quantile(
      kept.map(({ change }) => change),
      0.5,
    ),
  ];
  const share = (value: number, usual: number): number => Math.min(1, Math.sqrt(value / (usual + 1e-300)));
  return kept.map(({ before, after, loss, change }) => ({
    before,
    after,
    weight: Math.max(share(loss, usualLoss), 0.2 * share(change, usualChange)),
  }));
}
