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
}

export interface Material {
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
  return !law.curve && (law.chi === 0 || law.saturation === Infinity);
}

/** The law at one point: b = μ h and ∂b/∂h = μ I + γ h hᵀ. Writes [μ, γ] for the field strength |h|. */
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

/** √(2/ωσμ) in metres, where the material is most permeable. */
export const skinDepth = ({ conductivity, law }: Material, frequency: number): number =>
  Math.sqrt(1 / (Math.PI * frequency * conductivity * (MU_0 + law.chi)));
