import { MU_0 } from './solve.js';

// Complex numbers are [re, im].
export const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
export const over = (x, [c, d]) => times(x, [c / (c * c + d * d), -d / (c * c + d * d)]);
export const plus = ([a, b], [c, d]) => [a + c, b + d];
export const scaled = (k, [a, b]) => [k * a, k * b];

/** μr − 1 by Clausius–Mossotti, with the permeability that a lone disc or ball shows to its outside at the Laplace variable s. */
export function dilute(dim, radius, mur, sigma, s) {
  // The series of z^−ν I_ν(z), with ν = dim/2 and z² = s σ μ r², and of the derivative of z^(dim−1) times it.
  const z2 = scaled(sigma * mur * MU_0 * radius ** 2, s);
  let [term, f, slope] = [
    [1, 0],
    [0, 0],
    [0, 0],
  ];
  for (let k = 0; k < 60; k++) {
    [f, slope] = [plus(f, term), plus(slope, scaled(1 + (2 * k) / (dim - 1), term))];
    term = scaled(1 / (4 * (k + 1) * (k + 1 + dim / 2)), times(term, z2));
  }
  const mu = scaled(mur, over(f, slope));
  const fill = (dim === 2 ? Math.PI : (4 * Math.PI) / 3) * (radius / 1e-4) ** dim;
  const beta = scaled(fill, over(plus(mu, [-1, 0]), plus(mu, [dim - 1, 0])));
  return over(scaled(dim, beta), plus([1, 0], scaled(-1, beta)));
}

/** The relative permeability along a stack of sheets: 1 − c + c μr tanh(kd/2)/(kd/2), with k² = iωσμ. */
export function sheets(d, fill, mur, sigma, frequency) {
  const x = (d / 2) * Math.sqrt(Math.PI * frequency * sigma * mur * MU_0);
  const tanh = scaled(1 / (Math.cosh(2 * x) + Math.cos(2 * x)), [Math.sinh(2 * x), Math.sin(2 * x)]);
  return plus([1 - fill, 0], scaled(fill * mur, over(tanh, [x, x])));
}
