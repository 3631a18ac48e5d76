import { during } from '../activity.js';
import { refuse } from '../case/context.js';
import { readMaterialFile } from '../case/include.js';
import { Materials } from '../case/materials.js';
import type { Overrides } from '../case/overrides.js';
import { warnOfUnusedBySweep } from '../case/unused.js';
import { isLinearCell, remembers } from '../cell/model.js';
import { smallSignal, smallSignalOfCube, type Tensor } from '../cell/small-signal.js';
import { ConvergenceError, InputError } from '../errors.js';
import { loadBackend } from '../fem/backend.js';
import { Divergence } from '../fem/step/newton.js';
import { Breakdown } from '../linalg/solver.js';
import { AXES } from '../macro/model.js';
import { compositeFacts } from '../case/validity.js';
import { MU_0 } from '../materials/law.js';

export interface PermeabilityOptions {
  /** Hz */
  readonly frequencies: readonly number[];
  /** A static H, in A/m, for each axis. */
  readonly bias?: readonly number[];
  /** The composite's name, if the case has several. */
  readonly material?: string;
  /** Dotted keys of the case, and the values that replace the file's. */
  readonly set?: Overrides;
  readonly onNotice?: (text: string) => void;
}

/** The columns of the command's table, for one frequency. */
export type PermeabilityRow = Readonly<Record<string, number>>;

function rowOf(frequency: number, { re, im }: Tensor): PermeabilityRow {
  const axes = [...AXES.keys()].slice(0, Math.sqrt(re.length));
  const pairs = [...axes.map((a) => [a, a]), ...axes.flatMap((a) => axes.slice(a + 1).map((c) => [a, c]))];
  const entries = pairs.flatMap(([a, c]) =>
    Object.entries({ re, im }).map(([part, values]) => [
      `mu_${AXES[a]}${AXES[c]}_${part}`,
      values[a * axes.length + c] / MU_0,
    ]),
  );
  // With H along an axis, the mean loss is ½ ω μ″ |H|², and B = μ H along it.
  const losses = axes.flatMap((a) => {
    const k = a * (axes.length + 1);
    const perField = 0 - Math.PI * frequency * im[k];
    return [
      [`loss_${AXES[a]}_W_per_m3_at_1_A_per_m`, perField],
      [`loss_${AXES[a]}_W_per_m3_at_1_T`, perField / (re[k] ** 2 + im[k] ** 2)],
    ];
  });
  return Object.fromEntries([['frequency_Hz', frequency], ...entries, ...losses]) as PermeabilityRow;
}

export async function permeability(file: string, options: PermeabilityOptions): Promise<PermeabilityRow[]> {
  const { frequencies, set = {}, onNotice: notify = () => undefined } = options;
  if (frequencies.length === 0 || !frequencies.every((f) => f >= 0 && f <= 1e15))
    throw new InputError('--frequencies: give numbers from 0 to 1e15 Hz, such as 1e3,1e6.');
  const context = { file, notify };
  const entry = readMaterialFile(context, set);
  const names = Object.keys(entry.materials).filter((name) => entry.materials[name].law === 'cell');
  const name = options.material ?? entry.cell?.material ?? (names.length === 1 ? names[0] : '');
  if (!names.includes(name))
    refuse(
      context,
      'materials',
      names.length > 0
        ? `choose a composite with --material: ${names.join(', ')}.`
        : 'there is no material with law = "cell".',
    );

  const highest = frequencies.reduce((a, b) => Math.max(a, b));
  const isPlane = Object.values(entry.coils ?? {}).some((coil) => !coil.region);
  const composite = during('Setting up the cell', () =>
    new Materials(context, entry.materials).get('materials', name, isPlane ? 2 : undefined, highest),
  );
  if ('law' in composite) throw new Error(`${name} is no composite`);
  compositeFacts(composite, highest, (warning) => notify(`Warning: at ${highest} Hz, ${warning}`));
  const { dim } = composite.cell.mesh;
  const { bias = [0, 0, 0] } = options;
  if (bias.length < dim || bias.length > 3 || !bias.every((H, a) => Math.abs(H) < 1e12 && (a < dim || H === 0)))
    throw new InputError(
      `--bias: the cell is ${dim}D, so give ${dim} components of H in A/m, such as ${dim === 2 ? '0,1e4' : '0,0,1e4'}.`,
    );
  warnOfUnusedBySweep(context, entry, name, set, options.bias !== undefined);
  const { cell } = composite;
  const isBiased = bias.some((H) => H !== 0);
  if (isBiased && isLinearCell(cell))
    notify(`Warning: --bias has no effect: no material in the cell of "${name}" saturates.`);
  if (remembers(cell))
    notify(
      `Warning: "${name}" has hysteresis. A small signal moves only its parts with no pinning, here with no drag, so the ` +
        'losses are those of eddy currents alone. For the whole loss, use mesoflux loss.',
    );

  const omegas = frequencies.map((f) => 2 * Math.PI * f);
  const backend = await loadBackend(entry.solver.backend);
  const material = entry.materials[name];
  const isCube = material.law === 'cell' && material.mesh.shape === 'cube';
  const tensors =
    isCube && (!isBiased || isLinearCell(cell))
      ? smallSignalOfCube(backend, cell, omegas)
      : await smallSignal(backend, cell, bias.slice(0, dim), omegas).catch((error: unknown) => {
          throw error instanceof Divergence || error instanceof Breakdown
            ? new ConvergenceError(`The cell did not converge at the bias: ${error.message}.`)
            : error;
        });
  return tensors.map((tensor, k) => rowOf(frequencies[k], tensor));
}
