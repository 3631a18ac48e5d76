import type { CholmodAddon } from '../native/addons.js';
import { costInSolves, type Factor } from './factor-kinds.js';
import type { Pattern } from './sparse.js';

interface Analysis {
  readonly state: Uint8Array;
  readonly order: Int32Array;
  readonly entries: number;
  readonly work: number;
}

const cholmodStates = new FinalizationRegistry((release: () => void) => release());

/** CHOLMOD's analysis: `thorough` tries every ordering that it has. The caller releases `state`. */
export function analyseWithCholmod(cholmod: CholmodAddon, pattern: Pattern, size: number, thorough: boolean): Analysis {
  const [state, order, facts] = [new Uint8Array(cholmod.stateBytes()), new Int32Array(size), new Float64Array(2)];
  cholmod.analyse(state, pattern.start, pattern.row, order, facts, Number(thorough));
  return { state, order, entries: facts[0], work: facts[1] };
}

export function cholmodFactor(cholmod: CholmodAddon, pattern: Pattern, { state, entries, work }: Analysis): Factor {
  const factor: Factor = {
    shared: false,
    borrowed: false,
    cost: costInSolves(work, entries),
    factorise: (K) => cholmod.factorise(state, pattern.start, K) === 1,
    solve: (z, r) => r.forEach((right, k) => cholmod.solve(state, z[k], right)),
  };
  cholmodStates.register(factor, cholmod.release.bind(undefined, state));
  return factor;
}
