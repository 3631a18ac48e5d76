import { InputError, messageOf } from '../errors.js';
import { plainDense, type DenseKernels } from '../linalg/dense.js';
import type { Libraries } from '../linalg/factor.js';
import { INSTRUCTION_SETS, loadCholmod, loadKernels, type InstructionSet } from '../native/addons.js';
import { plainKernels, type Kernels } from './kernels.js';
import { nativeDense, nativeKernels } from './native-kernels.js';

/** The hot operations: for one problem, and for a batch of cells in lanes. */
export interface Backend extends Libraries {
  readonly name: InstructionSet | 'reference';
  readonly scalar: Kernels;
  readonly lanes: Kernels;
  readonly dense: DenseKernels;
  /** Why a faster part is not in use. */
  readonly missing: { readonly kernels?: string; readonly cholmod?: string };
}

/** "auto" takes the best that this machine has. Any other choice is binding. */
export type BackendChoice = 'auto' | Backend['name'];

function referenceBackend(missing: Backend['missing']): Backend {
  return { name: 'reference', scalar: plainKernels(1), lanes: plainKernels(4), dense: plainDense, missing };
}

export async function loadBackend(choice: BackendChoice): Promise<Backend> {
  if (choice === 'reference') return referenceBackend({});
  const [kernels, cholmod] = await Promise.allSettled([loadKernels(), loadCholmod()]);
  if (kernels.status === 'rejected') {
    const reason = messageOf(kernels.reason);
    if (choice === 'auto') return referenceBackend({ kernels: reason, cholmod: reason });
    throw new InputError(`solver.backend = "${choice}" needs a C compiler (${reason}). Use "auto".`);
  }
  for (const name of choice === 'auto' ? (Object.keys(INSTRUCTION_SETS) as InstructionSet[]) : [choice]) {
    const tables = kernels.value[name];
    if (!tables) continue;
    return {
      name,
      scalar: nativeKernels(tables, kernels.value.align, 1),
      lanes: nativeKernels(tables, kernels.value.align, INSTRUCTION_SETS[name].width),
      dense: nativeDense(tables.scalar),
      ...(cholmod.status === 'fulfilled'
        ? { cholmod: cholmod.value, missing: {} }
        : { missing: { cholmod: messageOf(cholmod.reason) } }),
    };
  }
  throw new InputError(`solver.backend = "${choice}", but this processor lacks those instructions. Use "auto".`);
}
