import quick from './ava.config.js';

// Many of these wait on SLURM or on a socket, so a third file keeps two cores busy.
export default { ...quick, files: ['test/**/*.slow.ts'], concurrency: 3 };
