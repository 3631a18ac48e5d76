import test from 'ava';
import fc from 'fast-check';
import { loadCase } from '../../src/case/load.js';
import { deal, rebalance } from '../../src/ranks/balance.js';
import { DistributedCells } from '../../src/ranks/distributed-cells.js';
import { Ranks } from '../../src/ranks/ranks.js';
import { CellWorker } from '../../src/ranks/worker.js';
import { roundCell } from '../support/grid.js';
import { LOSSY } from '../support/hysteretic.js';
import { below, cellCase, errorOf, sine, writeCase } from '../support/solve.js';

const loadsOf = (bins, moves = new Map()) => {
  const loads = bins.map(() => 0);
  bins.forEach((bin, k) => bin.forEach((item) => (loads[moves.get(item) ?? k] += item.cost)));
  return loads;
};

test('rebalancing never lengthens the longest rank, and ends within an item of even', (t) => {
  const bins = fc.array(fc.array(fc.record({ cost: fc.integer({ min: 1, max: 20 }) }), { maxLength: 12 }), {
    minLength: 1,
    maxLength: 8,
  });
  const property = fc.property(bins, (start) => {
    const [before, after] = [loadsOf(start), loadsOf(start, rebalance(start))];
    below(t, Math.max(...after), Math.max(...before));
    below(t, 0.95 * Math.max(...after), 1.05 * (before.reduce((sum, load) => sum + load) / start.length) + 20);
  });
  fc.assert(property, { seed: 3 });
  t.is(
    rebalance([
      [{ cost: 10 }, { cost: 10.5 }],
      [{ cost: 10 }, { cost: 9.5 }],
    ]).size,
    0,
  );
  t.deepEqual(deal([[], [], []], Array(4).fill({ cost: 0 })), [0, 1, 2, 0]);
});

test('cells move away from a rank that reports them costly, and their answer and their memory stay', async (t) => {
  const { model } = await loadCase({ file: writeCase(cellCase(roundCell(2, 2, 40), LOSSY, sine([1, 0]))) });
  const definitions = Array(64).fill({
    model: model.subject.composite.cell,
    dim: 2,
    settings: model.settings,
    lone: false,
  });
  /** Real workers, with clocks that tick by these amounts. */
  async function losses(ticks) {
    const links = ticks.map((tick, k) => {
      let now = 0;
      const worker = new CellWorker(() => (now += tick));
      return { rank: k + 1, call: (request) => worker.handle(request) };
    });
    const ranks = new Ranks({ name: 'threads', links });
    const cells = await DistributedCells.create(ranks, definitions, true);
    const series = [];
    for (let n = 1; n <= 23; n++) {
      const H = new Float64Array(128).map((_, k) => 4e3 * k * Math.sin(n / 3));
      await cells.solve({
        dt: 1e-7,
        tau: 1e-7,
        beta: 0,
        afresh: false,
        newStep: true,
        accuracy: 1e-9,
        wantTangent: true,
        H,
      });
      const { joule, hysteresis } = await cells.accept();
      series.push(...joule, ...hysteresis);
    }
    return { series, shares: ranks.present.map((member) => cells.cellsOn(member)) };
  }
  const [even, uneven] = [await losses([1, 1]), await losses([3, 1])];
  t.deepEqual(
    [even.shares, uneven.shares],
    [
      [32, 32],
      [24, 40],
    ],
  );
  below(t, errorOf(even.series, uneven.series), 1e-7);
});
