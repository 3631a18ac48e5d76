import test from 'ava';
import { detectLaunch } from '../../src/ranks/launcher.js';

const SHELL = { SLURM_STEP_NUM_TASKS: '4', SLURM_PROCID: '0', SLURM_PTY_PORT: '35525' };

test('a batch script, a lone task and an interactive shell are no launch', (t) => {
  t.is(detectLaunch({ SLURM_NTASKS: '8', SLURM_PROCID: '0' }), undefined);
  t.is(detectLaunch({ SLURM_STEP_NUM_TASKS: '1', SLURM_PROCID: '0', PMIX_RANK: '0' }), undefined);
  for (const plugin of [{}, { PMIX_RANK: '0' }, { PMI_RANK: '0', PMI_SIZE: '4' }])
    t.is(detectLaunch({ ...SHELL, ...plugin }), undefined);
});

test('each launcher gives the rank, and the compilers of its family', (t) => {
  const [openmpi, mpich] = ['openmpi', 'mpich'].map((family) => [`mpicc.${family}`, 'mpicc']);
  const cray = { CRAY_MPICH_DIR: '/opt/cray/pe/mpich', CRAYPE_VERSION: '2.7.30' };
  for (const [env, launch] of [
    [
      { SLURM_STEP_NUM_TASKS: '2', SLURM_MPI_TYPE: 'pmix', PMIX_RANK: '1', PMI_SIZE: '4', PMI_RANK: '0' },
      { rank: 1, size: 2, compilers: openmpi },
    ],
    [
      { SLURM_STEP_NUM_TASKS: '4', PMIX_RANK: '2' },
      { rank: 2, size: 4, compilers: openmpi },
    ],
    [
      { PMI_SIZE: '4', PMI_RANK: '3' },
      { rank: 3, size: 4, compilers: mpich },
    ],
    [
      { ...SHELL, OMPI_COMM_WORLD_RANK: '1', OMPI_COMM_WORLD_SIZE: '2' },
      { rank: 1, size: 2, compilers: openmpi },
    ],
    [
      { ...SHELL, MPI_LOCALNRANKS: '2', PMI_RANK: '0', PMI_SIZE: '2' },
      { rank: 0, size: 2, compilers: mpich },
    ],
    [
      { PMI_PORT: 'head:40353', PMI_ID: '0', MPI_LOCALNRANKS: '2' },
      { rank: 0, size: undefined, fewest: 2 },
    ],
    [
      { ...cray, PALS_RANKID: '5' },
      { rank: 5, fewest: 6, compilers: ['cc'] },
    ],
    [
      { ...cray, PALS_RANKID: '0', MESOFLUX_MPICC: 'mpiicx' },
      { rank: 0, compilers: ['mpiicx'] },
    ],
  ])
    t.like(detectLaunch(env), launch);
});
