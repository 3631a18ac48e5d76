import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { gmshCommand } from '../case/meshing.js';
import { messageOf } from '../errors.js';
import { loadBackend, type Backend } from '../fem/backend.js';
import { isInstalled } from '../native/compiler.js';
import { buildMpi, builtElsewhere } from '../native/mpi-binding.js';
import type { Finding } from '../output/finding.js';
import { cacheFolder } from '../paths.js';
import { mpiCompilers } from '../ranks/launcher.js';

function program(name: string, command: string, remedy: string): Finding {
  const { status, stdout, stderr } = spawnSync(command, ['--version'], { encoding: 'utf8' });
  return { name, found: status === 0, detail: status === 0 ? `${stdout}${stderr}`.trim().split('\n')[0] : remedy };
}

async function mpi(): Promise<Finding> {
  const compilers = [...new Set([...mpiCompilers('openmpi'), ...mpiCompilers('mpich')].sort())];
  const installed = compilers.filter(isInstalled);
  const outcomes = await Promise.allSettled(installed.map(buildMpi));
  const built = installed.filter((_, k) => outcomes[k].status === 'fulfilled');
  const faults = outcomes.flatMap((outcome, k) =>
    outcome.status === 'rejected' ? [`${installed[k]} fails: ${messageOf(outcome.reason)}`] : [],
  );
  if (built.length > 0)
    return { name: 'MPI', found: true, detail: [`binding built with ${built.join(', ')}`, ...faults].join('; ') };
  const elsewhere = builtElsewhere(compilers).map(({ file }) => file);
  if (elsewhere.length > 0)
    return { name: 'MPI', found: true, detail: `binding built earlier with ${elsewhere.join(', ')}` };
  const remedy = 'Runs use threads. Load an MPI module, or install libopenmpi-dev or libmpich-dev.';
  return { name: 'MPI', found: false, detail: `${faults.at(0) ?? 'no mpicc'}. ${remedy}` };
}

const compilerRemedy = (reason: string): string =>
  reason.endsWith('is not installed')
    ? 'Install gcc or clang, or name one in CC.'
    : 'Check CFLAGS and LDFLAGS, or name another compiler in CC: gcc from version 8, or clang.';

function cholmodFault({ kernels, cholmod }: Backend['missing']): string {
  const loss = 'Large 3D systems are slower.';
  if (kernels) return `${loss} It needs the C kernels.`;
  const remedy = /cholmod\.h'?:? (No such file|file not found)|-lcholmod/.test(cholmod ?? '')
    ? 'Install libsuitesparse-dev and libopenblas-dev, or set SUITESPARSE_ROOT.'
    : "Load SuiteSparse's module, or check SUITESPARSE_ROOT and LD_LIBRARY_PATH.";
  return `${cholmod}. ${loss} ${remedy}`;
}

/** Which kernels, libraries and tools this machine has. It builds the addons that it can, so later runs need not. */
export async function doctor(): Promise<Finding[]> {
  const { name, lanes, missing } = await loadBackend('auto');
  return [
    { name: 'Node', found: true, detail: `${process.version} on ${availableParallelism()} cores` },
    {
      name: 'C kernels',
      found: !missing.kernels,
      detail: missing.kernels
        ? `${missing.kernels}. Runs use plain TypeScript, which is slow. ${compilerRemedy(missing.kernels)}`
        : `${name}, ${lanes.width} cells in vector lanes`,
    },
    {
      name: 'CHOLMOD',
      found: !missing.cholmod,
      detail: missing.cholmod ? cholmodFault(missing) : 'orders all systems, and factorises large ones',
    },
    await mpi(),
    program('Gmsh', gmshCommand(), 'Cases need finished .msh files. Install gmsh, or name it in MESOFLUX_GMSH.'),
    program('GetDP', 'getdp', 'Only the benchmark needs it. Install getdp.'),
    { name: 'Cache', found: true, detail: cacheFolder() },
  ];
}
