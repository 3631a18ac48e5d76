// A law along one line, in closed form, for a field that has risen slowly from the demagnetised state.
import { MU_0, permeability, type Law } from '../../materials/law.js';

const coefficients = new Float64Array(2);

/** J(h) and J′(h) of the curve without hysteresis, for h ≥ 0. */
export function anhysteretic(law: Law, h: number): [number, number] {
  permeability(law, h, coefficients);
  const chi = coefficients[0] - MU_0;
  return [chi * h, chi + coefficients[1] * h * h];
}

/** The first magnetisation curve Σ ω J(h − κ), and its slope. */
export function virgin(law: Law, h: number): [number, number] {
  const { parts = [1, 0, 0, 0] } = law;
  const sum: [number, number] = [0, 0];
  for (let k = 0; k < parts.length; k += 4) {
    if (h < parts[k + 1]) continue;
    const [J, slope] = anhysteretic(law, h - parts[k + 1]);
    sum[0] += parts[k] * J;
    sum[1] += parts[k] * slope;
  }
  return sum;
}

/** The field inside grains behind a gap, from H = h + gap · J(h). Newton's method within a bracket. */
export function innerField(law: Law, gap: number, H: number): number {
  let [low, high, h] = [0, H, gap > 0 ? 0 : H];
  for (let iteration = 0; gap > 0 && iteration < 100; iteration++) {
    const [J, slope] = virgin(law, h);
    const excess = h + gap * J - H;
    if (Math.abs(excess) <= 1e-12 * H) break;
    [low, high] = excess > 0 ? [low, h] : [h, high];
    const next = h - excess / (1 + gap * slope);
    h = next > low && next < high ? next : (low + high) / 2;
  }
  return h;
}
