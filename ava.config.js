/** These mostly wait on daemons and timeouts, so they start first and overlap with the rest. */
const waits = (file) => Number(/slurm|grpc/.test(file.split('/').at(-1)));

export default {
  files: ['test/**/*.test.ts'],
  extensions: { ts: 'module' },
  nodeArguments: ['--import=tsx'],
  // tsx does not load in ava's threads.
  workerThreads: false,
  concurrency: 2,
  sortTestFiles: (a, b) => waits(b) - waits(a) || a.localeCompare(b),
  timeout: '5m',
};
