import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { loadKernels } from '../../src/native/addons.js';
import { everything } from '../support/everything.js';
import { roundCell } from '../support/grid.js';
import { lossyDevice } from '../support/hysteretic.js';
import { cellCase, inPackage, IRON, referenceCase, scratch, sine, writeCase } from '../support/solve.js';
import { given, start } from '../support/tools.js';

const runtime = spawnSync('cc', ['-print-file-name=libasan.so'], { encoding: 'utf8' }).stdout?.trim() ?? '';

given(existsSync(runtime), 'AddressSanitizer')(
  'the C kernels of every instruction set are clean under AddressSanitizer',
  async (t) => {
    const addon = await loadKernels();
    const short = { 'time.periods': 0.13 };
    const cases = [
      [writeCase(everything()), { ...short, 'solver.reduction_tolerance': 1e-2 }],
      [
        writeCase(cellCase(roundCell(2, 2, 40), IRON, sine([6e5, 0]))),
        { ...short, 'solver.reduction_tolerance': 1e-2 },
      ],
      [referenceCase('hmm-2d-nonlinear'), { 'time.periods': 0.02 }],
      // Its cells are large enough to share a factor.
      [referenceCase('hmm-3d-nonlinear'), { 'time.periods': 0.01 }],
      [referenceCase('cell-3d-ring'), short],
      [writeCase(lossyDevice()), { ...short, 'solver.reduction_tolerance': 1e-2 }],
      [referenceCase('hysteresis-cell-3d'), { 'time.periods': 0.05 }],
    ];
    const backends = ['baseline', 'avx2', 'avx512'].filter((name) => addon[name]);
    const program = (body) => [process.execPath, '--input-type=module', '-e', body];
    const env = {
      MESOFLUX_CACHE: scratch(),
      CFLAGS: '-Og -fsanitize=address',
      LD_PRELOAD: runtime,
      ASAN_OPTIONS: 'detect_leaks=0:quarantine_size_mb=16:malloc_context_size=2',
    };
    // The first program builds the kernels anew.
    const options = { env, cwd: inPackage(), timeout: 580_000 };

    const clean = await start(
      program(`
    import { run } from 'mesoflux';
    for (const backend of ${JSON.stringify(backends)})
      for (const [file, set] of ${JSON.stringify(cases)})
        console.log((await run(file, { out: ${JSON.stringify(scratch())}, force: true, threads: 1, set: { ...set, 'solver.backend': backend } })).record.kernels);
  `),
      options,
    ).done;
    t.is(clean.status, 0, clean.stderr);
    t.deepEqual(
      clean.stdout.trim().split('\n'),
      backends.flatMap((name) => cases.map(() => name)),
    );

    // The sanitizer does see a kernel run past a typed array.
    const faulty = await start(
      program(`
    import { loadKernels } from './dist/src/native/addons.js';
    (await loadKernels()).baseline.scalar.dot(new Float64Array(1), 1001, new Float64Array(1000), new Float64Array(1000));
  `),
      options,
    ).done;
    t.regex(faulty.stderr, /AddressSanitizer: heap-buffer-overflow/);
  },
);
