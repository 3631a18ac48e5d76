import { evaluateCurve } from './curve.js';

/** H/m */
export const MU_0 = 4e-7 * Math.PI;

/** The Fröhlich–Kennelly law b = (μ0 + χ / (1 + χ|h|/b_s)) h, which is linear where b_s is infinite; or a measured curve. */
export interface Law {
  /** χ = (μr − 1) μ0, in H/m. Of a curve, its largest. */
  readonly chi: number;
  /** b_s, in T. */
  readonly saturation: number;
  /** The polarisation b − μ0 h against |h|: see `curve.ts`. */
  readonly curve?: Float64Array;
  /** With hysteresis, [part][ω, κ, α, β]: see `hysteresis.ts`. The rest of the law is then the curve without it. */
  readonly parts?: Float64Array;
}

/** The least and the greatest values that a material was fitted on. */
export interface FittedRange {
  /** Hz */
  readonly frequency?: readonly number[];
  /** Half the swing of B, in T. */
  readonly flux?: readonly number[];
  /** The mean of H, in A/m. */
  readonly bias?: readonly number[];
}

/** What is known of a material or a composite as a whole. The solver needs none of it. */
export interface Bulk {
  readonly name?: string;
  /** kg/m³ */
  readonly density?: number;
  readonly range?: FittedRange;
}

export interface Material extends Bulk {
  /** σ, in S/m. Zero for an insulator. */
  readonly conductivity: number;
  readonly law: Law;
  /** Where the law is a table: the material's name, and the H of the last row. */
  readonly table?: { readonly name: string; readonly end: number };
}

export function makeLaw(relativePermeability: number, saturation = Infinity): Law {
  return { chi: (relativePermeability - 1) * MU_0, saturation };
}

export function isLinear(law: Law): boolean {
  return !law.curve && !law.parts && (law.chi === 0 || law.saturation === Infinity);
}

/** The doubles that a law remembers at each point. */
export const memoryOf = ({ parts }: Law, dim: number): number => (parts ? (dim * parts.length) / 4 : 0);

export const hasMemory = (law: Law): boolean => memoryOf(law, 1) > 0;

/** The curve at one point: b = μ h and ∂b/∂h = μ I + γ h hᵀ. Writes [μ, γ] for the field strength |h|. */
export function permeability({ chi, saturation, curve }: Law, strength: number, out: Float64Array): void {
  if (curve) {
    evaluateCurve(curve, strength, out);
    out[0] += MU_0;
    return;
  }
  const k = chi / saturation;
  const t = 1 / (1 + k * strength);
  out[0] = MU_0 + chi * t;
  out[1] = strength > 0 ? (-chi * k * t * t) / strength : 0;
}

/** J = b − μ0 h of the curve. */
export function polarisationAt(law: Law, strength: number): number {
  const coefficients = new Float64Array(2);
  permeability(law, strength, coefficients);
  return (coefficients[0] - MU_0) * strength;
}

/** A table's slope fades over half its length, which up to this many times its last H does little harm. */
export const FAR_PAST_A_TABLE = 2;

/** √(2/ωσμ) in metres, where the material is most permeable. */
export const skinDepth = ({ conductivity, law }: Material, frequency: number): number =>
  Math.sqrt(1 / (Math.PI * frequency * conductivity * (MU_0 + law.chi)));
