import type * as Permeability from '../studies/permeability.js';

// Studies are loaded on demand, so that a rank starts without them.

/**
 * The small-signal complex permeability of a case's cell, relative and for exp(+iωt), and its loss.
 *
 * @throws InputError, or ConvergenceError if the bias cannot be reached.
 */
export const permeability: typeof Permeability.permeability = async (...values) =>
  (await import('../studies/permeability.js')).permeability(...values);
