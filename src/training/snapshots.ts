import type { Snapshot } from '../cell/reduced/basis.js';
import { interleave, pick, type Downscale } from '../cell/cell-set.js';
import type { Definition } from '../cell/factory.js';
import { Replay } from '../cell/reduced/replay.js';
import { unknownCount } from '../cell/state.js';
import type { Backend } from '../fem/backend.js';
import { strideOf } from '../fem/step/stride.js';
import { MU_0 } from '../materials/law.js';
import { DistributedCells } from '../ranks/distributed-cells.js';
import type { Ranks } from '../ranks/ranks.js';
import { cellsOf, dimensionOf, isUnderVoltage, slackOf, type Composite, type Model } from '../macro/model.js';
import { mostUnlike, PilotCells, STRENGTHS, type Curve } from './pilot.js';
import { simulationOf } from '../macro/subject.js';
import { timeLoop } from '../macro/time-loop.js';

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
/** The weight of the step from rest. No other is like it, and the check has no peak yet to divide its error by. */
const FIRST_STEP = 3;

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

/** From very long steps: with a weak field for A, and then with fields along the diagonal that A picks. */
function staticCurve(trainer: Trainer, composite: Composite): Promise<Curve> {
  const dim = dimensionOf(trainer.model);
  return withCells(trainer, trainer.exact(composite), STRENGTHS.length, async (cells) => {
    const step = { ...strideOf('backward-euler', 1e3, 0), accuracy: 1e-2, wantTangent: true };
    const { T } = await cells.solve({ ...step, newStep: true, H: new Float64Array(STRENGTHS.length * dim) });
    const chi = new Float64Array(dim).map((_, a) => Math.max(T[a * (dim + 1)] - MU_0, 1e-6 * MU_0));
    const A = chi.map((each) => Math.sqrt(each / Math.max(...chi)));
    const length = Math.hypot(...A.map((a) => a * a));
    const H = new Float64Array(STRENGTHS.length * dim).map(
      (_, k) => (STRENGTHS[Math.floor(k / dim)] * A[k % dim]) / length,
    );
    const { B } = await cells.solve({ ...step, newStep: false, wantTangent: false, H });
    // H·(B − μ0 H) = J s. It must not fall, or the pilot's potential would not be convex.
    let J = 1e-12;
    const polarisation = (s: number, k: number): number =>
      H.subarray(k * dim, (k + 1) * dim).reduce((sum, h, a) => sum + (h * (B[k * dim + a] - MU_0 * h)) / s, 0);
    return { A, J: STRENGTHS.map((s, k) => (J = Math.max(J, polarisation(s, k)))) };
  });
}

/** Runs the case with curves for cells, up to a time. Gives its steps, with the fields of `count` varied cells of a composite. */
async function pilotSteps(trainer: Trainer, composite: Composite, count: number, until: number): Promise<Downscale[]> {
  const { model, backend, signal } = trainer;
  const dim = dimensionOf(model);
  const composites = cellsOf(model);
  // A given field does not depend on the law.
  const any = { A: new Float64Array(dim), J: STRENGTHS };
  const curves = new Map<Composite, Curve>();
  for (const each of 'composite' in model.subject && !isUnderVoltage(model) ? [] : new Set(composites))
    curves.set(each, await staticCurve(trainer, each));
  const own = [...composites.keys()].filter((cell) => composites[cell] === composite);
  const watched = own.filter((_, k) => (k * MOST_WATCHED) % own.length < MOST_WATCHED);
  const pilot = new PilotCells(
    composites.map((each) => curves.get(each) ?? any),
    dim,
    watched,
  );
  const rough = { ...model, settings: { ...model.settings, tolerance: PILOT_TOLERANCE } };
  for await (const { time, dt } of timeLoop(simulationOf(rough, backend, pilot), rough)) {
    signal?.throwIfAborted();
    if (time > until - 1e-6 * dt) break;
  }

  const chosen = mostUnlike(
    pilot.steps.map(({ H }) => H),
    dim,
    count - 1,
  );
  return pilot.steps.map((step) => ({
    ...step,
    H: interleave(1, [pick(step.H, dim, [chosen[0]]).map((value) => MARGIN * value), pick(step.H, dim, chosen)]),
  }));
}

const quantile = (values: number[], share: number): number =>
  values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];

/** Steps of up to `count` full cells, solved on the ranks under the fields that the run will bring up to a time. */
export async function collectSnapshots(
  trainer: Trainer,
  composite: Composite,
  count: number,
  until: number,
): Promise<Snapshot[]> {
  const { settings, time } = trainer.model;
  const steps = await pilotSteps(trainer, composite, count, until);
  const dim = dimensionOf(trainer.model);
  const lanes = steps[0].H.length / dim;
  const stride = Math.ceil((lanes * steps.length) / MOST_SNAPSHOTS);
  const kept: (Omit<Snapshot, 'weight'> & Record<'loss' | 'change' | 'step', number>)[] = [];
  const replay = new Replay(trainer.backend, composite.cell, lanes);
  await withCells(trainer, trainer.exact(composite), lanes, async (cells) => {
    let earlier: readonly Float64Array[] = [];
    for (const [step, request] of steps.entries()) {
      trainer.signal?.throwIfAborted();
      await cells.solve({
        ...request,
        newStep: true,
        accuracy: settings.tolerance * slackOf(trainer.model),
        wantTangent: false,
      });
      const { joule, hysteresis, excess } = await cells.accept();
      const states = await cells.endsOfStates(unknownCount(composite.cell));
      states.forEach((after, cell) => {
        replay.accept(cell, after, request.dt);
        // The change over a sliver of a step is mostly the solver's error.
        if (step > 0 && ((step + cell) % stride > 0 || request.dt < 0.02 * time.dt)) return;
        const before = earlier.at(cell)?.slice() ?? new Float64Array(after.length);
        const change = Math.hypot(...after.subarray(-dim).map((value, a) => value - before[after.length - dim + a]));
        kept.push({
          before,
          after: after.slice(),
          recorded: replay.lastStep(cell),
          loss: joule[cell] + hysteresis[cell] + excess[cell],
          change: change ** 2,
          step,
        });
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
  return kept.map(({ loss, change, step, ...fields }) => ({
    ...fields,
    weight: (step === 0 ? FIRST_STEP : 1) * Math.max(share(loss, usualLoss), 0.2 * share(change, usualChange)),
  }));
}
