/** These take longest, so they start first and overlap with the rest. */
const isLong = (file) =>
  Number(
    /slurm\/|grpc|resume|transports|sanitizer|reference|newest|cluster|clang|studies\/.*slow|training\//.test(
      file.split('/test/').at(-1),
    ),
  );

export default {
  files: ['test/**/*.test.ts'],
  extensions: { ts: 'module' },
  nodeArguments: ['--import=tsx'],
  // tsx does not load in ava's threads.
  workerThreads: false,
  concurrency: 2,
  sortTestFiles: (a, b) => isLong(b) - isLong(a) || a.localeCompare(b),
  timeout: '10m',
};
