// The values in test/reference come from GetDP (cell-*, resolved-*) and from an independent solver (the rest).
import { readdirSync } from 'node:fs';
import test from 'ava';
import { below, inPackage, referenceCase, referenceError, solve } from './solve.js';

/** These hold the multiscale model against every grain resolved. */
const HOMOGENISATION = { 'accuracy-2d-linear': 0.002, 'accuracy-2d-nonlinear': 0.05, 'accuracy-3d-linear': 0.02 };

export const isLong = (name) => /^(accuracy|(cell|hmm)-3d-(non)?linear|hmm-2d-linear)/.test(name);

/** Declares a test for each case that is chosen. */
export function testReferences(isChosen) {
  const names = readdirSync(inPackage('test', 'reference')).flatMap((file) => /^(.*)\.csv$/.exec(file)?.[1] ?? []);
  for (const name of names.filter(isChosen)) {
    test.serial(`${name} agrees with its reference`, async (t) => {
      const { globals, record } = await solve(referenceCase(name));
      below(t, referenceError(name, globals), HOMOGENISATION[name] ?? 1e-5);
      below(t, record.macro_iterations / record.steps, 5, 'iterations a step');
      t.is(record.backend, 'native');
    });
  }
}
