// The parts that a fit starts from, spread over the fields and the frequencies of the data.
import type { Part } from '../../materials/hysteresis.js';
import { greatest, least, quantile, sum } from './samples.js';
import type { Family } from './usual.js';

export interface FirstParts {
  readonly reversible: readonly Part[];
  /** Rows of like parts, by rising pinning. */
  readonly pinned: readonly (readonly Part[])[];
  /** False if all data are static. */
  readonly drags: boolean;
}

/** Of the grains: half the swing of J, the loss in J/m³, and the frequency unless it is static. */
interface LossyCycle {
  readonly J: number;
  readonly energy: number;
  readonly frequency?: number;
}

const PINNED_PARTS = 9;
/** For each part with no pinning: its share of them, and ω τ of its relaxation at the highest frequency. */
const RELAXATIONS = [
  { part: 0.75, lag: 0.02 },
  { part: 0.17, lag: 0.5 },
  { part: 0.08, lag: 4 },
];

/** `chi` and `saturation` are those of the grains' curve. */
export function firstParts(cycles: readonly LossyCycle[], family: Family, chi: number, saturation: number): FirstParts {
  const share = 1 - family.reversible;
  // The half width of a square loop that loses as much, and the peak field.
  const widths = cycles.map(({ J, energy }) => energy / (4 * J));
  const fields = cycles.map(({ J }, k) => J / chi / Math.max(1 - J / saturation, 0.3) + widths[k]);
  const frequencies = cycles.map(({ frequency = 0 }) => frequency);
  const low = quantile(frequencies, 0.3);
  const width = greatest(widths.filter((_, k) => frequencies[k] <= low));
  const highest = Math.min(0.8 * greatest(fields), (8 * width) / share);
  const lowest = Math.min(0.2 * least(fields), highest / 30);
  const pinnings = Array.from(
    { length: PINNED_PARTS },
    (_, k) => lowest * (highest / lowest) ** (k / (PINNED_PARTS - 1)),
  );
  const weights = pinnings.map((pinning) => 1 / (1 + ((share * pinning) / width) ** 2));
  const still = pinnings.map((pinning, k) => ({ weight: (share * weights[k]) / sum(weights), pinning }));
  const moving = cycles.flatMap(({ J, frequency }) => (frequency ? { frequency, rate: 4 * frequency * J } : []));
  if (moving.length === 0)
    return { reversible: [{ weight: family.reversible, pinning: 0 }], pinned: [still], drags: false };

  // At a usual rate, the drag is a third of the loop's width.
  const rate = quantile(
    moving.map((cycle) => cycle.rate),
    0.5,
  );
  const drag = (0.3 * quantile(widths, 0.5)) / share;
  const [alpha, beta] = [rate / drag / 2, rate / drag ** 2 / 2];
  const relaxing = (frequency: number, lag: number): number => (2 * Math.PI * frequency * chi) / lag;
  const slow = relaxing(
    quantile(
      moving.map(({ frequency }) => frequency),
      0.3,
    ),
    7,
  );
  const mobilities = family.relaxes
    ? [
        [30 * alpha, beta],
        [slow, beta / 500],
      ]
    : [[alpha, beta]];
  return {
    reversible: RELAXATIONS.map(({ part, lag }) => ({
      weight: family.reversible * part,
      pinning: 0,
      mobility: [relaxing(greatest(frequencies), family.relaxes ? Math.max(lag, 0.2) : lag), 0],
    })),
    pinned: mobilities.map((mobility, row) =>
      still.filter((_, k) => k % mobilities.length === row).map((part) => ({ ...part, mobility })),
    ),
    drags: true,
  };
}
