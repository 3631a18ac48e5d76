// The curve without hysteresis, as a sum of terms J_m x / (1 + x^p)^(1/p) with x = h/a. Each rises, bends one way
// and saturates, whatever its parameters. With p = 1 a term is the hyperbola of Fröhlich and Kennelly.
import { sampleCurve } from '../../materials/curve.js';
import type { Law } from '../../materials/law.js';
import { least, sum } from './samples.js';

export interface Term {
  /** J_m, in T. */
  readonly saturation: number;
  /** a, in A/m. */
  readonly knee: number;
  /** p */
  readonly sharpness: number;
}

/** A/m. No device goes further. */
const HIGHEST = 2e6;

function polarisation(terms: readonly Term[], h: number): [number, number] {
  const total: [number, number] = [0, 0];
  for (const { saturation, knee, sharpness } of terms) {
    const base = 1 + (h / knee) ** sharpness;
    const chi = (saturation / knee) * base ** (-1 / sharpness);
    total[0] += chi * h;
    total[1] += chi / base;
  }
  return total;
}

/** Below it, the curve is straight. */
const lowestOf = (terms: readonly Term[]): number => Math.min(least(terms.map(({ knee }) => knee)), HIGHEST) / 128;

export function lawOf(terms: readonly Term[]): Law {
  const curve = sampleCurve((h) => polarisation(terms, h), lowestOf(terms), HIGHEST, 0);
  return { chi: curve[5], saturation: sum(terms.map(({ saturation }) => saturation)), curve };
}

/** A table of H and J that gives the same law when it is read: six rows an octave, and fewer where J is level. */
export function tableOf(terms: readonly Term[]): string {
  const rows = ['H (A/m),J (T)', '0,0'];
  for (let h = lowestOf(terms); h < HIGHEST;) {
    h = Number(h.toPrecision(3));
    const [J, slope] = polarisation(terms, h);
    rows.push(`${h},${Number(J.toPrecision(8))}`);
    h *= slope * h > 0.005 * J ? 2 ** (1 / 6) : Math.SQRT2;
  }
  return `${rows.join('\n')}\n`;
}
