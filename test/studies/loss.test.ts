import test from 'ava';
import { InputError } from '../../src/index.js';
import { csv, lossesAt, PARTS, SHEET, STEEL } from '../support/losses.js';
import { MU_0, near, writeCase } from '../support/solve.js';
import { mesoflux } from '../support/tools.js';

const STILL = { ...STEEL, hysteresis: PARTS.map(({ weight, pinning }) => ({ weight, pinning })) };
const J = (h) => (5999 * MU_0 * h) / (1 + (5999 * MU_0 * Math.abs(h)) / 1.8);
const overParts = (term) => PARTS.reduce((sum, { weight, pinning }) => sum + weight * term(pinning), 0);

test('without mobility a cycle loses 4 Σ ω κ J(H − κ), whatever its shape, under B or J', async (t) => {
  for (const [H, of] of [
    [60, 'B'],
    [400, 'B'],
    [2e4, 'J'],
  ]) {
    const peak = overParts((kappa) => J(Math.max(H - kappa, 0)));
    const amplitude = of === 'J' ? peak : peak + MU_0 * H;
    const rows = await lossesAt(
      { steel: { ...STILL, density: 8000 } },
      [
        [50, amplitude],
        [50, amplitude, 0.1],
      ],
      { of },
    );
    for (const row of rows) {
      near(t, row.loss_W_per_m3, 50 * 4 * overParts((kappa) => kappa * J(Math.max(H - kappa, 0))), 1e-5);
      near(t, row.H_A_per_m, H, 1e-4);
      near(t, row.B_T, peak + MU_0 * H, 1e-5);
      t.deepEqual([row.eddy_W_per_m3, row.excess_W_per_m3, row.loss_W_per_kg], [0, 0, row.loss_W_per_m3 / 8000]);
    }
  }
});

test('a bias is the mean of H', async (t) => {
  // Under a triangle, time goes as B, so the mean of H is that over the two branches of the loop.
  const [middle, H, count] = [300, 150, 2000];
  const branch = (sign) => (h) =>
    MU_0 * h + overParts((kappa) => J(sign * Math.max(sign * h - kappa, sign * middle - H + kappa)));
  const swing = branch(1)(middle + H) - branch(1)(middle - H);
  const fields = Array.from({ length: count }, (_, k) => middle - H + (2 * H * (k + 0.5)) / count);
  const moments = [1, -1].flatMap((sign) =>
    fields.map((h) => h * (branch(sign)(h + H / count) - branch(sign)(h - H / count))),
  );
  const bias = moments.reduce((sum, moment) => sum + moment) / (2 * swing);
  for (const row of await lossesAt({ steel: STILL }, [
    [1, swing / 2, 0.5, bias],
    [1, swing / 2, 0.5, -bias],
  ])) {
    near(t, row.H_A_per_m, H, 5e-3);
    near(t, row.loss_W_per_m3, 2 * overParts((kappa) => kappa * (J(middle + H - kappa) - J(middle - H + kappa))), 3e-3);
  }
});

test('a relaxing part loses what its harmonics do, at any duty', async (t) => {
  const [chi, alpha, B] = [1999 * MU_0, 2000, 0.1];
  const hysteresis = [
    { weight: 0.6, pinning: 0 },
    { weight: 0.4, pinning: 0, mobility: [alpha, 0] },
  ];
  const harmonic = (omega, peak) => {
    const lag = (omega * chi) / alpha;
    const [re, im] = [MU_0 + 0.6 * chi + (0.4 * chi) / (1 + lag ** 2), (0.4 * chi * lag) / (1 + lag ** 2)];
    return (omega * im * peak ** 2) / (2 * (re ** 2 + im ** 2));
  };
  const points = [1e3, 1e5, 3e6].flatMap((f) => [-1, 0.5, 0.1, 0.99].map((duty) => [f, B, duty]));
  const rows = await lossesAt({ ferrite: { relative_permeability: 2000, hysteresis } }, points);
  points.forEach(([f, , duty], k) => {
    let exact = duty < 0 ? harmonic(2 * Math.PI * f, B) : 0;
    for (let n = 1; duty > 0 && n < 1e5; n++)
      exact += harmonic(
        2 * Math.PI * f * n,
        (2 * B * Math.sin(Math.PI * n * duty)) / ((Math.PI * n) ** 2 * duty * (1 - duty)),
      );
    near(t, rows[k].excess_W_per_m3, exact, 3e-3);
  });
});

test('a linear sheet has the classical loss of its steel, with the skin effect', async (t) => {
  const [sigma, d] = [2e6, 0.35e-3];
  const steel = { conductivity: sigma, relative_permeability: 3000, density: 7600 };
  const notices = [];
  const rows = await lossesAt(
    { steel, stack: SHEET },
    [
      [50, 1],
      [2e4, 0.2],
      [5, 1, 0.2],
    ],
    { onNotice: (text) => notices.push(text) },
  );
  for (const { frequency_Hz: f, B_T: B, eddy_W_per_m3: eddy } of rows.slice(0, 2)) {
    const x = d * Math.sqrt(Math.PI * f * sigma * 3000 * MU_0);
    const skin = ((3 / x) * (Math.sinh(x) - Math.sin(x))) / (Math.cosh(x) - Math.cos(x));
    near(t, eddy, (skin * sigma * (Math.PI * d * f * B) ** 2) / 6, 4e-3);
  }
  near(t, rows[2].loss_W_per_kg, (sigma * (d * 2 * 5) ** 2) / (12 * 0.2 * 0.8) / 7600, 4e-3);
  t.regex(notices.join('\n'), /steel alone[^]*Warning: "stack" has no hysteresis/);
});

test('a row outside the range is marked, and one past saturation is refused', async (t) => {
  const steel = { ...STEEL, range: { frequency: [50, 400], flux: [0.1, 1.5], bias: [0, 0] } };
  const points = csv('frequency (Hz),B (T),bias (A/m)', ['50,1.5,0', '800,1,0', '50,2.2,0', '50,0.2,40']);
  const { stdout, stderr } = await mesoflux(['loss', writeCase({ materials: { steel } }), '--points', points]);
  const [header, ...rows] = stdout.trim().split('\n');
  t.regex(
    header,
    /^frequency_Hz,B_T,H_A_per_m,loss_W_per_m3,eddy_W_per_m3,hysteresis_W_per_m3,excess_W_per_m3,.*in_range$/,
  );
  t.deepEqual(
    rows.map((row) => row.at(-1)),
    ['1', '0', '0', '0'],
  );
  t.regex(stderr, /Warning: 3 rows of .* outside the range .* line 3: the frequency is 800 Hz/);
  await t.throwsAsync(
    lossesAt(
      { steel },
      [
        [50, 1],
        [50, 1.8],
      ],
      { of: 'J' },
    ),
    { instanceOf: InputError, message: /line 3: J = 1.8 T cannot be reached/ },
  );
  await t.throwsAsync(lossesAt({ steel, other: STEEL }, [[50, 1]]), {
    message: /choose one with --material: steel, other/,
  });
});

test('rows far past a B-H table, and keys with no effect, draw a warning', async (t) => {
  const file = csv('H,B', ['0,0', '100,0.9', '400,1.25']);
  const warningsAt = async (rows, set) => {
    const notices = [];
    await lossesAt({ steel: { law: 'table', file, hysteresis: PARTS } }, rows, {
      set,
      onNotice: (text) => notices.push(text),
    });
    return notices.filter((text) => text.startsWith('Warning: ')).join('\n');
  };
  t.is(await warningsAt([[50, 1]]), '');
  t.regex(
    await warningsAt([
      [50, 1],
      [50, 1.8],
      [50, 0.01, -1, 5000],
    ]),
    /2 rows .* far past the B-H table .* line 3: .* ends at 400 A\/m/,
  );
  t.regex(await warningsAt([[50, 1]], { 'solver.tolerance': 1e-3 }), /--set solver.tolerance has no effect/);
});
