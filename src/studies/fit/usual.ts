// What the three families of soft magnetic materials are usually like, in round figures from makers' datasheets.

export interface Family {
  /** Its walls relax within the usual frequencies, so every other pinned part starts slow, and the rest quick. */
  readonly relaxes: boolean;
  /** Widens all that is believed of the unknowns, where the law must stretch to follow the data. */
  readonly freedom: number;
  /** J_s, in T. */
  readonly saturation: number;
  /** The first slope of the curve without hysteresis, over μ0. */
  readonly chi: number;
  /** The share of the parts with no pinning. */
  readonly reversible: number;
  /** Of that curve: shares of J_s, and knees as multiples of the first. */
  readonly terms: readonly Record<'share' | 'knee' | 'sharpness', number>[];
  /** The first magnetisation curve: J over J_s, J/H over that slope, and how far the logarithm of J may stray. */
  readonly curve: readonly Record<'J' | 'chi' | 'spread', number>[];
}

export const USUAL: Readonly<Record<'steel' | 'ferrite' | 'powder', Family>> = {
  steel: {
    freedom: 1,
    relaxes: false,
    saturation: 2,
    chi: 9000,
    reversible: 0.1,
    terms: [
      { share: 0.68, knee: 1, sharpness: 1.5 },
      { share: 0.12, knee: 12, sharpness: 1.3 },
      { share: 0.2, knee: 120, sharpness: 1.5 },
    ],
    curve: [
      { J: 0.25, chi: 0.6, spread: 0.15 },
      { J: 0.5, chi: 0.6, spread: 0.06 },
      { J: 0.75, chi: 0.08, spread: 0.02 },
      { J: 0.88, chi: 0.016, spread: 0.02 },
    ],
  },
  ferrite: {
    freedom: 4,
    relaxes: true,
    saturation: 0.5,
    chi: 4500,
    reversible: 0.45,
    terms: [
      { share: 0.8, knee: 1, sharpness: 2 },
      { share: 0.15, knee: 3, sharpness: 1.5 },
      { share: 0.05, knee: 20, sharpness: 1.5 },
    ],
    curve: [
      { J: 0.2, chi: 0.65, spread: 0.18 },
      { J: 0.4, chi: 0.72, spread: 0.18 },
      { J: 0.6, chi: 0.65, spread: 0.18 },
      { J: 0.92, chi: 0.1, spread: 0.05 },
    ],
  },
  powder: {
    freedom: 1,
    relaxes: false,
    saturation: 1.4,
    chi: 70,
    reversible: 0.85,
    terms: [
      { share: 0.4, knee: 1, sharpness: 1.7 },
      { share: 0.35, knee: 4, sharpness: 1.7 },
      { share: 0.25, knee: 16, sharpness: 1.7 },
    ],
    curve: [],
  },
};
