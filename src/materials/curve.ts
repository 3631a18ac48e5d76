// A function J(h) as cubic pieces, [piece][4]: its value and the other coefficients in h − h_k.
// Each octave of h has 64 pieces, so the leading bits of h number its piece, and vector lanes need no search.
// The curve starts with one more row, which holds the first h_k: a power of two. Below it J is linear.
// The last piece goes on for ever. `native/c/laws.h` reads the same layout.

const PIECES = 64;

/** The start of piece k. */
const knotOf = (first: number, k: number): number => first * 2 ** Math.floor(k / PIECES) * (1 + (k % PIECES) / PIECES);

function pieceOf(curve: Float64Array, h: number): number {
  let octave = Math.floor(Math.log2(h / curve[0]));
  if (curve[0] * 2 ** octave > h) octave--;
  return Math.min(Math.floor(PIECES * (octave + h / (curve[0] * 2 ** octave) - 1)), curve.length / 4 - 2);
}

/**
 * Samples a function, which gives its value and slope, from about `lowest` to `highest`. It is constant past that.
 * Where the function's own slope stays above `floor`, so does the curve's.
 */
export function sampleCurve(
  f: (h: number) => [number, number],
  lowest: number,
  highest: number,
  floor: number,
): Float64Array {
  const first = 2 ** Math.floor(Math.log2(lowest));
  const count = PIECES * Math.ceil(Math.log2(highest / first));
  const h = Array.from({ length: count + 1 }, (_, k) => knotOf(first, k));
  const samples = h.map(f);
  const secants = h.slice(1).map((end, k) => (samples[k + 1][0] - samples[k][0]) / (end - h[k]));
  // Fritsch and Carlson (1980): a cubic is monotone if its end slopes are within three times its secant.
  const slopes = samples.map(([value, slope], k) =>
    Math.min(
      k === 0 ? value / first : slope,
      ...secants.slice(Math.max(k - 1, 0), k + 1).map((s) => floor + 3 * (s - floor)),
    ),
  );
  const curve = new Float64Array(4 * (count + 2));
  curve[0] = first;
  secants.forEach((s, k) => {
    const [width, left, right] = [h[k + 1] - h[k], slopes[k], slopes[k + 1]];
    curve.set(
      [samples[k][0], left, (3 * s - 2 * left - right) / width, (left + right - 2 * s) / width ** 2],
      4 * (k + 1),
    );
  });
  curve[4 * (count + 1)] = samples[count][0];
  return curve;
}

/** Writes χ = J/h and γ = (J′ − χ)/h². */
export function evaluateCurve(curve: Float64Array, strength: number, out: Float64Array): void {
  const h = Math.max(strength, curve[0]);
  const k = pieceOf(curve, h);
  const t = h - knotOf(curve[0], k);
  const c = 4 * (k + 1);
  out[0] = (curve[c] + t * (curve[c + 1] + t * (curve[c + 2] + t * curve[c + 3]))) / h;
  out[1] = (curve[c + 1] + t * (2 * curve[c + 2] + 3 * t * curve[c + 3]) - out[0]) / (h * h);
}

/** ∫ J dh from zero. */
export function integrateCurve(curve: Float64Array, h: number): number {
  if (h <= curve[0]) return (curve[4] * h * h) / (2 * curve[0]);
  let sum = (curve[4] * curve[0]) / 2;
  for (let k = 0, last = pieceOf(curve, h); k <= last; k++) {
    const t = (k < last ? knotOf(curve[0], k + 1) : h) - knotOf(curve[0], k);
    for (let power = 1; power <= 4; power++) sum += (curve[4 * k + 3 + power] * t ** power) / power;
  }
  return sum;
}
