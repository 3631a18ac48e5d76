import type * as Fit from '../studies/fit/fit.js';
import type * as Loss from '../studies/loss/loss.js';
import type * as Permeability from '../studies/permeability.js';

// Studies are loaded on demand, so that a rank starts without them.

/**
 * The small-signal complex permeability of a case's cell, relative and for exp(+iωt), and its loss.
 *
 * @throws InputError, or ConvergenceError if the bias cannot be reached.
 */
export const permeability: typeof Permeability.permeability = async (...values) =>
  (await import('../studies/permeability.js')).permeability(...values);

/**
 * The periodic loss of a material under the flux of each row of a table, in the rows' order. A row that does not
 * converge has NaN, and a warning.
 *
 * @throws InputError
 */
export const loss: typeof Loss.loss = async (...values) => (await import('../studies/loss/loss.js')).loss(...values);

/**
 * Finds a material's law from measurements, and writes material.toml, fit.json and report.html.
 *
 * @throws InputError, or ConvergenceError if the law that it found cannot be solved.
 */
export const fit: typeof Fit.fit = async (...values) => (await import('../studies/fit/fit.js')).fit(...values);
