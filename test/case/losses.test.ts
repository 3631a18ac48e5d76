import test from 'ava';
import { readPoints } from '../../src/case/measurements/read.js';
import { csv, measured, measuredFrom, STEINMETZ, WORKBOOK } from '../support/measurements.js';
import { writeScratch } from '../support/solve.js';

const round = (value) => Number(value.toPrecision(6));
const triples = ({ losses }) =>
  losses
    .map(({ frequency, amplitude, loss }) => [frequency, amplitude, loss].map(round))
    .sort((a, b) => a[0] - b[0] || a[1] - b[1]);
const read = (text, keys, name) => measuredFrom('losses', text, keys, name);

const STEEL = [
  [50, 0.5, 0.25],
  [50, 1, 0.8],
  [50, 1.5, 2.02],
  [400, 0.5, 3.5],
  [400, 1, 11.2],
];
const FERRITE = [
  [25e3, 0.05, 2e3],
  [25e3, 0.1, 12e3],
  [25e3, 0.2, 70e3],
  [100e3, 0.05, 11e3],
  [100e3, 0.1, 65e3],
];
const scaled = (rows, ...factors) => rows.map((row) => row.map((value, k) => round(value * factors[k])));
const steel = (header, ...factors) => csv(header, factors.length > 0 ? scaled(STEEL, ...factors) : STEEL);
const ferrite = (header, ...factors) => csv(header, scaled(FERRITE, ...factors));
const PLAIN = steel('frequency (Hz),B (T),loss (W/kg)');
const ROWS = '0.5,0.25,3.5\n1.0,0.80,11.2\n1.5,2.02,';
const FERRITE_ROWS = '50,2,11\n100,12,65\n200,70,-';

const steels = {
  'a long table': [PLAIN],
  'units in the names': [steel('f_Hz,Jpeak_T,P_Wpkg')],
  'the names of our own output': [steel('frequency_Hz,B_T,loss_W_per_kg')],
  'units in a second row, under titles': [
    steel('Steel 35, at 20 °C\nDensity,7650\n\nFrequency,Induction,Core loss\nHz,T,W/kg'),
  ],
  'units in brackets in a second row': [steel('f,Bmax,Ps\n[Hz],[T],[W/kg]')],
  'a commented header': [steel('# measured in 2024\n# f (Hz), B (T), P (W/kg)')],
  'units in a title': [steel('Units: Hz and tesla and W/kg\nf,B,P')],
  'a title of two settings': [steel('Thickness,0.35,Density,7650\nf (Hz),B (T),P (W/kg)')],
  German: [steel('Frequenz / Hz,Polarisation / T,Verluste / W/kg').replaceAll(',', ';').replaceAll('.', ',')],
  spaces: [PLAIN.replaceAll(',', '  ')],
  'tabs in a row': [PLAIN.replaceAll(',', '\t\t')],
  'a Markdown table': [PLAIN.replace('\n', '\n---,---,---\n').replaceAll(',', ' | ').replaceAll(/^|$/gm, '|')],
  'quoted cells with decimal commas': [PLAIN.replaceAll(/[^,\n]+/g, (cell) => `"${cell.replace('.', ',')}"`)],
  kilogauss: [steel('f (Hz),B (kG),P (W/kg)', 1, 10, 1)],
  'a whole swing': [steel('f (Hz),B (mT peak-to-peak),P (mW/g)', 1, 2000, 1)],
  'units in the cells': [
    csv(
      'f,B,P',
      STEEL.map(([f, B, P]) => [`${f} Hz`, `${B} T`, `${P} W/kg`]),
    ),
  ],
  'no header': [steel(''), { columns: ['frequency', 'B', 'loss'], units: ['Hz', 'T', 'W/kg'] }],
  'a model and parts beside the loss': [
    csv(
      'f_Hz,B_T,model_Wpkg,P_Wpkg,eddy_Wpkg,S_VApkg',
      STEEL.map(([f, B, P]) => [f, B, 2 * P, P, P / 3, 9 * P]),
    ),
  ],
  'a chosen loss': [
    csv(
      'f_Hz,B_T,P1_Wpkg,P2_Wpkg',
      STEEL.map(([f, B, P]) => [f, B, 2 * P, P]),
    ),
    { columns: { loss: 'P2_Wpkg' } },
  ],
  'remarks in a last column and below': [
    `${steel('f (Hz),B (T),P (W/kg),note').replace('0.8', '0.8,checked')}\n\n1) Typical values at 20 °C`,
  ],
  'a frequency that is written once for its rows': [
    'f (Hz),B (T),P (W/kg)\n50,0.5,0.25\n,1,0.8\n,1.5,2.02\n400,0.5,3.5\n,1,11.2',
  ],
  'a grid': [`Loss in W/kg\nJ (T),50 Hz,400 Hz\n${ROWS}`],
  'a grid with units in its headings': [`B (T),P at 50 Hz (W/kg),P at 400 Hz (W/kg)\n${ROWS}-`],
  'a grid with units in its names': [`B_T,P_50Hz_Wpkg,P_400Hz_Wpkg\n${ROWS}n/a`],
  'a grid with a second row of units': [`B,50 Hz,0.4 kHz\nT,W/kg,W/kg\n${ROWS}—`],
  'a grid with a corner': [`Core loss (W/kg)\nB (T) \\ f (Hz),50,400\n${ROWS}`],
  'a grid with all in its corner': [`loss (W/kg) B (T) / f (Hz),50,400\n${ROWS}`],
  'a grid with the loss in its corner': [`W/kg,50 Hz,400 Hz\n0.5 T,0.25,3.5\n1 T,0.8,11.2\n1.5 T,2.02,`],
  'a grid under a merged heading': [`Loss (W/kg)\n,Frequency (Hz),\nB (T),50,400\n${ROWS}`],
  'a grid under a heading of its losses': [`J (T),Loss (W/kg) at,\n,50 Hz,400 Hz\n${ROWS}`],
  'a grid with its side named below its top': [`Loss (W/kg)\nf (Hz),50,400\nB (T),,\n${ROWS}`],
  'a grid under a title with figures': [
    `M235-35A,0.35 mm,2.35 W/kg at 1.5 T,50 Hz\nB (T),50 Hz (W/kg),400 Hz (W/kg)\n${ROWS}`,
  ],
  'a grid with its side last': ['400 Hz (W/kg),50 Hz (W/kg),B (T)\n3.5,0.25,0.5\n11.2,0.8,1\n,2.02,1.5'],
  'a grid with no words': [`,50,400\n${ROWS}`, { units: ['Hz', 'T', 'W/kg'] }],
  'a grid with a zero in its corner': [`0,50,400\n${ROWS}`, { units: ['Hz', 'T', 'W/kg'], grid: ['B', 'frequency'] }],
  'a grid between spaces': ['Loss in W/kg\nJ (T)  50 Hz  400 Hz\n0,5  0,25  3,5\n1,0  0,80  11,2\n1,5  2,02  –'],
  'a grid the other way round': ['Loss in W/kg\nf (Hz),0.5 T,1.0 T,1.5 T\n50,0.25,0.8,2.02\n400,3.5,11.2,'],
  'the same with bare numbers': ['Loss in W/kg\nf (Hz) \\ B (T),0.5,1.0,1.5\n50,0.25,0.8,2.02\n400,3.5,11.2,'],
  'a grid with other quantities': [
    'T,W/kg at 50 Hz,VA/kg at 50 Hz,A/m at 50 Hz,W/kg at 400 Hz\n0.5,0.25,0.5,40,3.5\n1,0.8,1.9,90,11.2\n1.5,2.02,30,1500,',
  ],
  'a pair of columns for each frequency': [
    '50 Hz,,400 Hz,\nB (T),Loss (W/kg),B (T),Loss (W/kg)\n0.5,0.25,1,11.2\n1,0.8,0.5,3.5\n1.5,2.02,,',
  ],
  'a grid of two grades': [
    `grade,B (T),50 Hz,400 Hz\n${ROWS.replaceAll(/^/gm, 'A,')}\nB,1,2,30`,
    { rows: { grade: 'A' }, units: ['W/kg'] },
  ],
};
const ferrites = {
  'kW/m³': [ferrite('f (kHz),B (mT),Pv (kW/m³)', 1e-3, 1e3, 1e-3)],
  'mW/cm³ and gauss': [ferrite('Freq [MHz],Bpk [G],Pcv [mW/cm^3]', 1e-6, 1e4, 1e-3)],
  'W/cm3': [ferrite('fsw_kHz,Bpp_mT,P_W_per_cm3', 1e-3, 2e3, 1e-6)],
  'ΔB that a key settles': [ferrite('f (Hz),ΔB (T),P (W m-3)', 1, 2, 1), { columns: { Bpp: 2 } }],
  'a grid whose axes look alike': [`Pv (mW/cm3)\nB (mT) \\ f (kHz),25,100\n${FERRITE_ROWS}`],
  'a grid of swings': [`Pv (kW/m3)\nBpp (mT),25 kHz,100 kHz\n100,2,11\n200,12,65\n400,70,`],
};

for (const [rows, unit, layouts] of [
  [STEEL, 'W/kg', steels],
  [FERRITE, 'W/m³', ferrites],
])
  for (const [title, [text, keys]] of Object.entries(layouts))
    test(`losses: ${title}`, async (t) => {
      const result = await read(text, keys);
      t.deepEqual(triples(result), rows);
      t.is(result.losses[0].unit, unit);
      t.deepEqual(result.warnings, []);
    });

const twice = (label, first, second) =>
  csv(
    `${label},f (Hz),B (T),P (W/kg)`,
    [first, second].flatMap((value, k) => STEEL.map(([f, B, P]) => [value, f, B * (1 + k / 500), P * (1 + k / 20)])),
  );
const refusals = {
  'a loss with no unit': [steel('f (Hz),B (T),loss'), /"loss" has no unit.*units = \["W\/kg"\]/],
  'a loss in watts': [steel('f (Hz),B (T),loss (W)'), /units = /],
  'an energy': [steel('f (Hz),B (T),loss (J/kg)'), /units = /],
  'two losses': [
    csv(
      'f_Hz,B_T,P1_Wpkg,P2_Wpkg',
      STEEL.map((row) => [...row, 1]),
    ),
    /columns = \{ loss = "P1_Wpkg" \}/,
  ],
  'a part of the loss alone': [steel('f (Hz),B (T),hysteresis loss (W/kg)'), /columns = \{ loss/],
  ΔB: [steel('f (Hz),ΔB (T),P (W/kg)'), /columns = \{ Bpp = /],
  'a root mean square': [steel('f (Hz),Brms (T),P (W/kg)'), /root mean square/],
  'millitesla with no unit': [ferrite('f (kHz),B,P (kW/m3)', 1e-3, 1e3, 1e-3), /units = \["mT"\]/],
  'kilohertz with no unit': [ferrite('f,B (T),P (kW/m3)', 1e-3, 1, 1e-3), /units = \["kHz"\]/],
  'a wrong prefix': [ferrite('f (kHz),B (T),P (W/m3)', 1e-3, 1, 1e-3), /no core has a loss/],
  'no header': [steel(''), /columns = \["frequency", "B", "loss"\]/],
  specimens: [twice('ring', 1, 2), /rows = \{ ring = 1 \}/],
  grades: [twice('Steel type', 'A', 'B'), /rows = \{ "Steel type" = "A" \}/],
  temperatures: [twice('T (°C)', 25, 100), /rows = \{ "T \(°C\)" = 25 \}/],
  'temperatures under a bare T': [twice('T', 25, 100), /rows = \{ T = 25 \}/],
  'a value that no row has': [twice('ring', 1, 2), /no row has ring = 3.*1, 2/, { rows: { ring: 3 } }],
  'a column that is not there': [twice('ring', 1, 2), /Did you mean "ring"/, { rows: { rnig: 1 } }],
  'a mistyped number': [PLAIN.replace('2.02', '2.O2'), /line 4.*"2.O2"/],
  'a row of totals': [`${twice('ring', 1, 1)}\nTotal,950,2,17`, /line 12.*sums up/],
  'one point twice': [
    csv('set,f_Hz,B_T,P_Wpkg', [
      ...STEEL.map((row) => ['a', ...row]),
      ...[1, 1.1, 1.2, 1.3].map((B) => ['b', 50, B, B]),
    ]),
    /rows = \{ set = "a" \}/,
  ],
  'a number that overflows': [PLAIN.replace('2.02', '1e308'), /line 4.*too large/],
  'a lost value': [PLAIN.replace('50,1.5,', '50,'), /line 4/],
  'decimal commas between commas': [PLAIN.replaceAll('.', ','), /Decimal commas/],
  'a second table': [`${PLAIN}\nAt 100 °C\n${PLAIN}`, /line 7/],
  'a bias in tesla': [
    csv(
      'f_Hz,B_T,P_Wpkg,Bdc_T',
      STEEL.map((row) => [...row, 0.1]),
    ),
    /where a field is needed/,
  ],
  'a grid with no unit of loss': [`B (T),50 Hz,400 Hz\n${ROWS}`, /units = \["W\/kg"\]/],
  'a grid that may be either way round': [
    `,25,100\n${FERRITE_ROWS}`,
    /grid = \["B", "frequency"\]/,
    { units: ['kHz', 'mT', 'kW/m3'] },
  ],
  'a grid whose corner contradicts its slopes': [`kW/m3\nf (kHz) \\ B (mT),25,100\n${FERRITE_ROWS}`, /grid = /],
  'a grid with a short row between spaces': ['W/kg\nB 50Hz 400Hz\n0.5 0.25 3.5\n1.0 11.2\n1.5 2 30', /line 4.*dash/],
  'a grid with one frequency twice': [`B (T),50 Hz,50 Hz\n${ROWS}`, /several columns/],
  'two grids': [`W/kg\nB (T),50 Hz,400 Hz\n${ROWS}\nB (T),1000 Hz,2500 Hz\n0.5,12,50`, /line 6/],
};
for (const [title, [text, message, keys]] of Object.entries(refusals))
  test(`refused: ${title}`, (t) => t.throwsAsync(read(text, keys), { name: 'InputError', message }));

test('a row knows its place, its rounding, B or J, and its field', async (t) => {
  const { losses, notices } = await read(
    'f (Hz),J (T),P (W/lb),Hmax (Oe),bias (kA/m)\n60,1,0.50,1,0.2\n60,1.5,1.2e0,,',
  );
  t.like(losses[0], { of: 'J', place: 'line 2', bias: 200, duty: undefined });
  t.deepEqual(
    [losses[0].loss, losses[0].rounding, losses[0].H, losses[1].rounding].map(round),
    [1.10231, 0.0110231, 79.5775, 0.110231],
  );
  t.like(losses[1], { bias: 0, H: undefined });
  t.regex(notices[0], /^Read .*data.csv: .*"P \(W\/lb\)" is the loss in W\/lb/);
});

test('the axes of a grid are B or J', async (t) => {
  for (const [corner, of] of [
    ['J (T)', 'J'],
    ['B (T)', 'B'],
    ['Polarisation (T)', 'J'],
  ])
    t.like((await read(`W/kg\n${corner},50 Hz,400 Hz\n${ROWS}`)).losses[0], { of, place: 'line 3, column 2' });
  t.is((await read('W/kg\nf (Hz),J = 1 T,J = 1.5 T\n50,0.8,2\n100,2,5')).losses[0].of, 'J');
});

test('rows picks by numbers, text, lists and ranges', async (t) => {
  const count = async (rows) => (await read(twice('ring', 1, 2), { rows })).losses.length;
  t.deepEqual(
    await Promise.all(
      [
        { ring: 2 },
        { ring: '2' },
        { ring: [1, 2] },
        { ring: 1, f: { from: 0, to: 50 } },
        { ring: 1, frequency: { from: 400 } },
      ].map(count),
    ),
    [5, 5, 10, 3, 2],
  );
});

test('a drifting temperature, a flag and a counter are no specimens', async (t) => {
  const rows = STEEL.map((row, n) => [...row, 24 + (n % 3), n % 2, n]);
  t.deepEqual(triples(await read(csv('f_Hz,B_T,P_Wpkg,T_C,valid,sample', rows))), STEEL);
});

test('a loss that falls as B rises is warned of', async (t) => {
  t.regex((await read(PLAIN.replace('2.02', '0.202'))).warnings[0], /line 4: line 3 has a higher loss/);
});

test('duties', async (t) => {
  const duties = async (label, values, keys) =>
    (
      await read(
        csv(
          `f_Hz,B_T,P_Wpkg,${label}`,
          values.map((value, n) => [...STEEL[n], value]),
        ),
        keys,
      )
    ).losses.map(({ duty }) => duty);
  t.deepEqual(await duties('duty', [0.2, -1, '', 0, 1]), [0.2, undefined, undefined, undefined, undefined]);
  for (const [label, values] of [
    ['duty (%)', [20, 50, -1]],
    ['duty', ['20%', '50 %', '']],
    ['Duty cycle', [20, 50, '']],
  ])
    t.deepEqual(await duties(label, values), [0.2, 0.5, undefined]);
  t.deepEqual(await duties('shape', ['sine', 'triangle'], { duty: 0.5 }), [undefined, 0.5]);
  await t.throwsAsync(duties('duty', [0.2, 50]), { message: /line 3.*between 0 and 1/ });
  await t.throwsAsync(duties('shape', ['sine', 'triangle']), { message: /duty = 0.5/ });
  t.regex((await read(PLAIN, {}, 'triangles.csv')).warnings[0], /duty = 0.5/);
  t.deepEqual((await read(PLAIN, { duty: -1 }, 'triangles.csv')).warnings, []);
});

const SHAPES = ['d1,d2,d3,d4\n-1,-1,-1,-1\n0.3,0,0.7,0\n0.3,0.1,0.5,0.1', 'duty_P,duty_N\n-1,-1\n0.3,0.7\n0.3,0.3'].map(
  (text) => text.replace('\n', ',f_Hz,B_T,P_Wpm3\n').replaceAll(/(?<=[,.]-?\d)$/gm, ',1e5,0.1,6e4'),
);

test('a trapezoid is never taken for a triangle', async (t) => {
  for (const text of SHAPES) {
    const { losses, warnings } = await read(text);
    t.deepEqual(
      losses.map(({ duty }) => duty),
      [undefined, 0.3],
    );
    t.regex(warnings[0], /1 row from line 4.*trapezoid/);
    t.like(await read(text, { rows: { waveform: 'triangle' } }), { losses: [{ duty: 0.3 }], warnings: [] });
    await t.throwsAsync(readPoints({ notify() {} }, writeScratch('p.csv', text)), { message: /line 4.*trapezoid/ });
  }
});

test('points keep their order, whatever the other columns hold', async (t) => {
  const points = (text, keys) => readPoints({ notify() {} }, writeScratch('p.csv', text), keys);
  const found = await points('ring,frequency (kHz),B (mT),loss,duty\n2,3,100,,0.25\n1,1,0,?,\n2,3,100,7,0.25');
  t.deepEqual(
    found.map(({ frequency, amplitude, duty }) => [frequency, amplitude, duty]),
    [
      [3000, 0.1, 0.25],
      [1000, 0, undefined],
      [3000, 0.1, 0.25],
    ],
  );
  t.like(await points('frequency (Hz),B (T)\n50,1'), [{ frequency: 50, amplitude: 1 }]);
  t.is((await points('B (T)\n0.5\n1\n1.5', { frequency: 50 })).length, 3);
  t.like(await points('f (Hz),B (T),H (A/m)\n50,1,30'), [{ bias: 0 }]);
  for (const row of ['50,', 'x,1', '50', '5O,l', 'fifty,one'])
    for (const text of [`${row}\n60,1\n70,1`, `60,1\n${row}\n70,1`, `60,1\n70,1\n${row}`])
      await t.throwsAsync(points(`f (Hz),B (T)\n${text}`), { name: 'InputError' }, text);
});

test('workbooks', async (t) => {
  const from = (keys) => measured({ losses: { file: WORKBOOK, ...keys } });
  const long = await from({ sheet: 'Long', rows: { Temperature: 100 } });
  t.deepEqual(triples(long), [
    [1e5, 0.1, 2e5],
    [1e5, 0.2, 12e5],
    [2e5, 0.1, 5e5],
  ]);
  t.like(long.losses[0], { duty: 0.3, place: 'line 10' });
  const grid = await from({ sheet: 3 });
  t.deepEqual(triples(grid), [...STEEL, [1000, 0.5, 12], [1000, 1, 42]]);
  t.is(grid.losses[0].of, 'J');
  await t.throwsAsync(from({}), { message: /sheet = "Long"/ });
  await t.throwsAsync(from({ sheet: 'Short' }), { message: /"About", "Long"/ });
  await t.throwsAsync(from({ sheet: 'Long' }), { message: /rows = \{ "Temperature \(°C\)" = 25 \}/ });
  await t.throwsAsync(read(PLAIN, {}, 'text.xlsx'), { name: 'InputError', message: /Save it as .xlsx/ });
});

test('formulas give the same losses in any units, and join tables', async (t) => {
  const { losses } = await measured({ losses: [STEINMETZ, writeScratch('steel.csv', PLAIN)] });
  t.is(losses.length, 64 + STEEL.length);
  t.deepEqual([losses[0].loss, losses[63].loss].map(round), [20, 6.25e7]);
  const other = await measured({
    losses: { ...STEINMETZ, a: (2 * 0.1 ** 2.5 * 1e3 ** 1.5) / 1e3, units: ['mW/cm3', 'kG', 'kHz'] },
  });
  t.deepEqual(triples(other), triples({ losses: losses.slice(0, 64) }));
  const powder = {
    formula: 'micrometals',
    a: 1e9,
    b: 1.1e8,
    c: 2.1e6,
    d: 6.9e-14,
    units: ['Hz', 'G', 'mW/cm3'],
    range: { frequency: [1e5, 2e5], flux: [0.01, 0.1] },
  };
  // 1e5 / (1000 + 2763.08 + 1052.49) + 6.9 mW/cm³
  t.is(Math.round((await measured({ losses: powder })).losses[0].loss), 27666);
  await t.throwsAsync(measured({ losses: { ...powder, units: ['Hz', 'T', 'W/m3'] } }), { message: /no core has/ });
  await t.throwsAsync(measured({ losses: { ...STEINMETZ, range: { frequency: [1, 2], flux: [10, 200] } } }), {
    message: /range is in T/,
  });
  t.regex((await measured({ losses: { ...STEINMETZ, a: 2e-6, b: 1.5, c: 2.5 } })).warnings[0], /swapped/);
});
