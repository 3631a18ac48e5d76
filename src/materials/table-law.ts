import { integrateCurve, sampleCurve } from './curve.js';
import { MU_0, type Law } from './law.js';

/** Slopes at the points, from the secants. They are exact on a Fröhlich hyperbola, whose 1/secant is bilinear. */
function slopesOf(h: readonly number[], secants: readonly number[]): number[] {
  const inner = secants.slice(1).map((right, k) => {
    const [left, before, after] = [secants[k], h[k + 1] - h[k], h[k + 2] - h[k + 1]];
    return left * right > 0 ? (before + after) / (after / left + before / right) : 0;
  });
  const atEnd = (secant: number, neighbour = secant): number =>
    neighbour > 0 ? Math.min(secant ** 2 / neighbour, 3 * secant) : secant;
  return [atEnd(secants[0], inner.at(0)), ...inner, atEnd(secants[secants.length - 1], inner.at(-1))];
}

/**
 * The law through points (h, b) that rise from the origin. Between them, b − μ0 h is the rational quadratic of Gregory
 * and Delbourgo (1982), which is monotone and has a continuous slope. Past the last, that slope dies away.
 */
export function tableLaw(h: readonly number[], b: readonly number[]): Law & { readonly curve: Float64Array } {
  const last = h.length - 1;
  const rises = h.slice(1).map((end, k) => (b[k + 1] - b[k]) / (end - h[k]));
  // Rounded figures may rise a little more slowly than μ0 h.
  const mu = rises.reduce((least, rise) => Math.min(least, rise), MU_0);
  const secants = rises.map((rise) => rise - mu);
  const slopes = slopesOf(h, secants);

  let k = 0;
  /** b − μ0 h and its slope. It is called with rising x. */
  const polarisation = (x: number): [number, number] => {
    while (k < last && x > h[k + 1]) k++;
    const start = b[k] - MU_0 * h[k];
    if (k === last) {
      const [slope, reach] = [slopes[last] + mu - MU_0, h[last] / 2];
      const fading = Math.exp((h[last] - x) / reach);
      return [start + slope * reach * (1 - fading), slope * fading];
    }
    const [s, left, right, width] = [secants[k], slopes[k], slopes[k + 1], h[k + 1] - h[k]];
    const u = (x - h[k]) / width;
    const share = s > 0 ? s / (s + (left + right - 2 * s) * u * (1 - u)) : 0;
    return [
      start + width * ((mu - MU_0) * u + share * (s * u * u + left * u * (1 - u))),
      mu - MU_0 + share ** 2 * (right * u * u + 2 * s * u * (1 - u) + left * (1 - u) ** 2),
    ];
  };
  const curve = sampleCurve(polarisation, h[1] / 2 ** 12, 12 * h[last], mu - MU_0);
  const chi = h.slice(1).reduce((most, x, n) => Math.max(most, b[n + 1] / x), curve[5] + MU_0) - MU_0;
  return { chi, saturation: curve[curve.length - 4], curve };
}

/** w* = ∫ b dh of a tabulated law, in J/m³. */
export function coenergy(curve: Float64Array, h: number): number {
  return (MU_0 * h * h) / 2 + integrateCurve(curve, h);
}
