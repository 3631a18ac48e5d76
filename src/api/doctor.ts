import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import { gmshCommand } from '../case/meshing.js';
import { messageOf } from '../errors.js';
import { loadBackend } from '../fem/backend.js';
import { buildMpi, describeMpiCompiler } from '../native/addons.js';
import type { Finding } from '../output/finding.js';
import { cacheFolder } from '../paths.js';

function program(name: string, command: string, remedy: string): Finding {
  const { status, stdout, stderr } = spawnSync(command, ['--version'], { encoding: 'utf8' });
  return { name, found: status === 0, detail: status === 0 ? `${stdout}${stderr}`.trim().split('\n')[0] : remedy };
}

async function mpi(): Promise<Finding> {
  const { MESOFLUX_MPICC } = process.env;
  const installed = (MESOFLUX_MPICC ? [MESOFLUX_MPICC] : ['mpicc', 'mpicc.openmpi', 'mpicc.mpich']).filter(
    describeMpiCompiler,
  );
  try {
    if (installed.length === 0) throw new Error('no mpicc');
    for (const compiler of installed) await buildMpi([compiler]);
    return { name: 'MPI', found: true, detail: `binding built with ${installed.join(', ')}` };
  } catch (error) {
    const remedy = 'Runs use threads. Load an MPI module, or install libopenmpi-dev or libmpich-dev.';
    return { name: 'MPI', found: false, detail: `${messageOf(error)}. ${remedy}` };
  }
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
        ? `${missing.kernels}. Runs use plain TypeScript, which is slow. Install gcc or clang, or name one in CC.`
        : `${name}, ${lanes.width} cells in vector lanes`,
    },
    {
      name: 'CHOLMOD',
      found: !missing.cholmod,
      detail: missing.cholmod
        ? 'Large 3D systems are slower. Install libsuitesparse-dev and libopenblas-dev, or set SUITESPARSE_ROOT.'
        : 'orders all systems, and factorises large ones',
    },
    await mpi(),
    program('Gmsh', gmshCommand(), 'Cases need finished .msh files. Install gmsh, or name it in MESOFLUX_GMSH.'),
    program('GetDP', 'getdp', 'Only the benchmark needs it. Install getdp.'),
    { name: 'Cache', found: true, detail: cacheFolder() },
  ];
}
