interface Costed {
  readonly cost: number;
}

/** Moving cells costs them their history and their factor, so it must shorten the longest rank by this share. */
const WORTHWHILE = 0.05;
/** With more items on a rank than this, plain moves are fine enough. */
const SWAP_BELOW = 32;

const loadOf = (items: readonly Costed[]): number => items.reduce((sum, { cost }) => sum + cost, 0);

/** Gives each item to the bin with the least load, or else with the fewest items. Returns the bin of each. */
export function deal(bins: readonly (readonly Costed[])[], items: readonly Costed[]): number[] {
  const [loads, counts] = [bins.map(loadOf), bins.map((bin) => bin.length)];
  return items.map(({ cost }) => {
    const bin = loads.reduce((best, load, k) => ((load - loads[best] || counts[k] - counts[best]) < 0 ? k : best), 0);
    loads[bin] += cost;
    counts[bin]++;
    return bin;
  });
}

/** Moves and swaps that unload the heaviest bins, as item → new bin. None, unless they are worth it together. */
export function rebalance<Item extends Costed>(start: readonly (readonly Item[])[]): Map<Item, number> {
  const bins = start.map((bin) => [...bin]);
  const loads = bins.map(loadOf);
  const before = Math.max(...loads);
  const good = (1 + WORTHWHILE) * (loads.reduce((sum, load) => sum + load, 0) / bins.length);
  const moves = new Map<Item, number>();
  const move = (item: Item, from: number, to: number): void => {
    bins[from].splice(bins[from].indexOf(item), 1);
    bins[to].push(item);
    loads[from] -= item.cost;
    loads[to] += item.cost;
    if (start[to].includes(item)) moves.delete(item);
    else moves.set(item, to);
  };
  for (let heavy = loads.indexOf(before); loads[heavy] > good; heavy = loads.indexOf(Math.max(...loads))) {
    let best: { peak: number; to: number; out?: Item; back?: Item } = { peak: loads[heavy] * (1 - 1e-6), to: heavy };
    bins.forEach((bin, to) => {
      for (const out of bins[heavy]) {
        for (const back of bins[heavy].length < SWAP_BELOW ? [undefined, ...bin] : [undefined]) {
          const shift = out.cost - (back?.cost ?? 0);
          const peak = Math.max(loads[heavy] - shift, loads[to] + shift);
          if (peak < best.peak) best = { peak, to, out, back };
        }
      }
    });
    if (!best.out) break;
    move(best.out, heavy, best.to);
    if (best.back) move(best.back, best.to, heavy);
  }
  return Math.max(...loads) < (1 - WORTHWHILE) * before ? moves : new Map<Item, number>();
}
