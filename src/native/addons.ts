import { loadAddon } from './build.js';
import { words } from './compiler.js';
import type { Functions, KernelTable } from './functions.js';
import { findCholmod, onOneThread } from './suitesparse.js';

/**
 * Instruction sets, best first, with the doubles in one register.
 * Each rules out the wider ones, which CFLAGS or Cray's cc may turn on: the kernels' width would no longer be this one.
 */
export const INSTRUCTION_SETS = {
  avx512: { width: 8, flags: ['-mavx512f', '-mfma'] },
  avx2: { width: 4, flags: ['-mavx2', '-mfma', '-mno-avx512f'] },
  baseline: { width: 2, flags: process.arch === 'x64' ? ['-mno-avx'] : [] },
} as const;
export type InstructionSet = keyof typeof INSTRUCTION_SETS;

/** Holds the instruction sets that this processor has. */
export type KernelAddon = Functions<'align'> & Partial<Record<InstructionSet, Record<'scalar' | 'lanes', KernelTable>>>;
export type CholmodAddon = Functions<'stateBytes' | 'analyse' | 'factorise' | 'solve' | 'release'>;

const systemCompiler = (): string => words(process.env.CC).join(' ') || 'cc';

/** One file holds the kernels for every instruction set: a compute node's processor is often not the login node's. */
export async function loadKernels(): Promise<KernelAddon> {
  const sets = Object.entries(INSTRUCTION_SETS).filter(([name]) => process.arch === 'x64' || name === 'baseline');
  const objects = sets.flatMap(([name, { flags }]) => [
    ['kernels.c', ...flags, `-DTABLE=${name}_lanes`],
    ['kernels.c', ...flags, `-DTABLE=${name}_scalar`, '-DSCALAR'],
  ]);
  objects.push(['kernels-addon.c']);
  const recipe = { name: 'kernels', title: 'the C kernels', compiler: systemCompiler(), objects, linkFlags: ['-lm'] };
  return (await loadAddon(recipe)) as KernelAddon;
}

export async function loadCholmod(): Promise<CholmodAddon> {
  const recipe = { name: 'cholmod', title: 'the CHOLMOD binding', objects: [['cholmod-addon.c']] };
  return (await loadAddon({ ...recipe, compiler: systemCompiler(), ...findCholmod() }, onOneThread)) as CholmodAddon;
}
