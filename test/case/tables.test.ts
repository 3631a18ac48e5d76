import test from 'ava';
import { readCurve } from '../../src/case/tables/curve-table.js';
import { readTimeTable } from '../../src/case/tables/time-table.js';
import { check } from '../../src/index.js';
import { below, errorOf, MU_0, writeScratch } from '../support/solve.js';

const H = [50, 100, 400, 2500, 20000];
const B = [0.25, 0.75, 1.25, 1.5, 1.875];
const J = B.map((b, k) => b - MU_0 * H[k]);
const OERSTED = 1000 / (4 * Math.PI);
const times = (values, factor) => values.map((value) => value * factor);
const rows = (separator, ...columns) =>
  columns[0].map((_, k) => `${columns.map((column) => column[k]).join(separator)}\n`).join('');
const commas = (text) => text.replaceAll('.', ',');
const read = (content, set) => check(writeScratch('steel.txt', content), { set });

const GERMAN = `Elektroblech für Übertrager\r\nFeldstärke [A/m];Flussdichte [T]\r\n${commas(rows(';', H, B)).replaceAll('\n', '\r\n')};\r\n`;
const SAVED = {
  'no header': [
    rows(' ', H, B),
    /parted by spaces; column 1 is H in A\/m; column 2 is B in T; SI units are assumed; the origin is added/,
  ],
  'B first, with no header': [`0,0\n${rows(',', B, H)}`, /column 2 is H/],
  'titles and comments': [
    `Steel 1010\n50 Hz, T = 20 C\n2024-03-01\n5\n% made by a script\nH B\n${rows('\t', H, B).replace('\n', ' # knee\n\n// more\n')}End of table\n`,
    /5 rows from line 7/,
  ],
  'decimal commas and a code page': [
    Buffer.from(GERMAN, 'latin1'),
    /Windows-1252, parted by semicolons, with decimal commas/,
  ],
  'UTF-16': [Buffer.from(`\uFEFF${GERMAN}`, 'utf16le'), /UTF-16LE/],
  'UTF-16 with no mark': [Buffer.from(GERMAN, 'utf16le').swap16(), /UTF-16BE/],
  'a byte-order mark and old line ends': [`\uFEFF${rows(',', H, B).replaceAll('\n', '\r')}`, /5 rows from line 1/],
  'decimal commas and spaces': [commas(rows('  ', H, B)), /decimal commas/],
  'quoted decimal commas': [
    `"H","B"\n${commas(rows('"|"', H, B))
      .replaceAll('|', ',')
      .replace(/.+/g, '"$&"')}`,
    /parted by commas, with decimal/,
  ],
  'grouped thousands': [
    rows(
      '\t',
      H.map((h) => h.toLocaleString('en')),
      B,
    ),
    /tabs/,
  ],
  'grouped thousands in German': [
    rows(
      ';',
      H.map((h) => h.toLocaleString('de')),
      B.map(String).map(commas),
    ),
    /decimal commas/,
  ],
  'spaces between thousands': [
    rows(
      ';',
      H.map((h) => h.toLocaleString('fr')),
      B,
    ),
    /semicolons/,
  ],
  'Fortran exponents': [
    rows(
      ', ',
      H.map((h) => h.toExponential().replace('e', 'D')),
      B,
    ),
    /commas/,
  ],
  'oersted and kilogauss': [
    `B (kG), H (Oe)\n${rows(',', times(B, 10), times(H, 1 / OERSTED))}`,
    /column 2 is H in Oe; column 1 is B in kG/,
  ],
  'units after a slash': [`H / kA/m\tB / mT\n${rows('\t', times(H, 1e-3), times(B, 1e3))}`, /kA\/m.*mT/],
  'units in column names': [`B_gauss,H_A_per_cm\n${rows(',', times(B, 1e4), times(H, 0.01))}`, /A\/cm.* G;/],
  'units on their own line': [`H B\n[kA/m] [T]\n${rows(' ', times(H, 1e-3), B)}`, /H in kA\/m/],
  'units alone': [`mT;A/m\n${rows(';', times(B, 1e3), H)}`, /column 2 is H/],
  'units in a comment': [
    `# The field is given in Oe, and the induction in G, at 20 C\n${rows(' ', times(H, 1 / OERSTED), times(B, 1e4))}`,
    /Oe.* G;/,
  ],
  superscripts: [`H (kA·m⁻¹) B (Wb/m²)\n${rows(' ', times(H, 1e-3), B)}`, /kA\/m/],
  'the polarisation': [`H [A/m],J [T]\n${rows(',', H, J)}`, /polarisation J in T/],
  'µ0 M against µ0 H': [`µ0H (mT)\tµ0M (T)\n${rows('\t', times(H, 1e3 * MU_0), J)}`, /H in mT.*polarisation/],
  'the magnetisation': [`H (A/m),M (kA/m)\n${rows(',', H, times(J, 1e-3 / MU_0))}`, /M in kA\/m/],
  'more columns': [
    `No,mu_r,B (T),H (A/m)\n${rows(',', [1, 2, 3, 4, 5], H, B, H)}`,
    /column 4 is H in A\/m; column 3 is B/,
  ],
  'empty columns': [
    `,H (A/m),,B (T),\n${rows(
      ',',
      H.map(() => ''),
      H,
      H.map(() => ''),
      B,
      H.map(() => ''),
    )}`,
    /column 2 is H.*column 4 is B/,
  ],
  'an empty first column, parted by tabs': [
    `\tH\tB\n${rows(
      '\t',
      H.map(() => ''),
      H,
      B,
    )}`,
    /column 2 is H/,
  ],
  'text in other columns': [
    `Grade;B (T);H (A/m);mu_r;Remark\nM270;0;0;#DIV/0!;\n${commas(
      rows(
        ';',
        H.map(() => 'M270'),
        B,
        H,
        H,
        H.map(() => 'as measured'),
      ),
    )}`,
    /column 3 is H/,
  ],
  'the bars of Markdown': [`| H | B |\n|---|---|\n${rows(' | ', H, B).replace(/.+/g, '| $& |')}`, /column 2 is H/],
  'a unit with an underscore': [`H_kA_m,B_T\n${rows(',', times(H, 1e-3), B)}`, /H in kA\/m/],
  'units in a footnote': [`H,B\n${rows(',', times(H, 1e-3), B)}Note: H in kA/m\n`, /H in kA\/m/],
  'a system of units': [`# CGS units\nH,B\n${rows(',', times(H, 1 / OERSTED), times(B, 1e4))}`, /Oe.* G;/],
  'long names': [`Magnetic field strength,Magnetic flux density\n${rows(',', H, B)}`, /SI units are assumed/],
  'falling order': [rows('|', H.toReversed(), B.toReversed()), /bars/],
  'both signs': [
    `${rows(',', times(H, -1).reverse(), times(B, -1).reverse())}0,0\n${rows(',', H, B)}`,
    /H < 0 are left out/,
  ],
  'units in the cells': [
    '0.25 T, 50 A/m\n750 mT, 1 A/cm\n1.25T, 0.4kA/m\n15 kG, 2.5 kA/m\n1.875 T, 0.02 MA/m\n',
    /column 2 is H/,
  ],
  'units in the cells, parted by spaces': [
    rows(
      ' ',
      H,
      H.map(() => 'A/m'),
      times(B, 1e3),
      B.map(() => 'mT'),
    ),
    /B in mT/,
  ],
  'the factors of SPICE': ['50 250m\n100 750m\n.4k 1.25\n2.5K 1.5\n0.02Meg 1875m\n', /spaces/],
  'a title that looks like a row': [`50 Hz, 1.5 T\n${rows(',', H, B)}`, /5 rows from line 2/],
  'keys in place of a header': [
    rows(' ', H, times(J, 1e4), times(H, 1 / OERSTED)),
    /column 3 is H in Oe/,
    { columns: ['', 'J', 'H'], units: ['G', 'Oe'] },
  ],
};
for (const [name, [content, reading, set]] of Object.entries(SAVED)) {
  test(`reads a B–H table with ${name}`, async (t) => {
    const report = await read(content, set);
    t.regex(report.reading, reading);
    below(t, errorOf([0, ...H], report.H_A_per_m) + errorOf([0, ...B], report.B_T), 1e-12);
  });
}

test('takes an unlabelled curve that ends flatter than μ0 for a polarisation, and says so', async (t) => {
  const { reading, B_T } = await read('100,1\n1e4,2\n1e5,2.001\n');
  t.regex(reading, /taken for the polarisation/);
  t.is(B_T.at(-1), 2.001 + 1e5 * MU_0);
});

const REFUSED = {
  'either order': ['0.1 0.2\n0.5 0.9\n2 1.5\n', /line 1: either column may be H.*columns = \["H", "B"\]/],
  'gauss with no header': [rows(',', times(H, 1 / OERSTED), times(B, 1e4)), /line 5: no magnetic material.*units = /],
  'a wrong unit': [`H (A/m),B (T)\n${rows(',', H, times(B, 1e3))}`, /line 6: no magnetic material/],
  'an unknown unit': [`H (A/m),B (lines)\n${rows(',', H, B)}`, /the unit "lines" in the header is not known/],
  'a scale in the header': [`H (10^3 A/m),B (T)\n${rows(',', times(H, 1e-3), B)}`, /the unit .* is not known/],
  'a comma that may be decimal': ['1,100\t1,200\n2,500\t1,500\n', /line 1: the comma in "1,100".*decimal = ","/],
  'decimal commas between commas': ['H,B\n50,0,25\n100,1\n', /line 3: this row has 2 value/],
  'three unnamed columns': [rows(' ', H, B, J), /which columns hold H and B.*columns = \["H", "B", ""\]/],
  'a permeability': ['H,mu_r\n1,2\n2,3\n', /which columns hold H and B/],
  ...Object.fromEntries(
    ['HkAm,BT', 'H Oerstad,B Tesla', 'H,B\nkAm,T', 'H, кА/м;B, Тл', 'Hrms (A/m),Bpeak (T)'].map((header) => [
      `the header ${JSON.stringify(header)}`,
      [`${header}\n${rows(header.includes(';') ? ';' : ',', H, B)}`, /line [12]: .*not known.*units = /],
    ]),
  ),
  'the rising branch of a loop': [
    '-1000,-1.5\n-100,-1.2\n-10,-0.9\n60,0.1\n100,0.5\n1000,1.5\n',
    /line 3: .*branch of a hysteresis loop/,
  ],
  'a soiled first row': ['~50,0.3*\n100,1\n1000,1.5\n', /line 1: "~50,0.3\*" is not a row/],
  'a gap in its own column': [
    'H;B;P\n50;0.3;1\n100;;2\n1000;1.5;3\n',
    /line 3: column 2 has nothing where a number should be/,
  ],
  'times in it': ['Time (µs);Current (mA)\n0;0\n1;2\n', /this is a waveform/],
  'a loop': ['0,0\n100,1\n1000,1.5\n100,1.3\n0,0.9\n-50,0\n', /line 4: H turns back here, as in a hysteresis loop/],
  'a remanence': ['0,0.9\n100,1.3\n1000,1.5\n', /line 1: .* like a branch of a hysteresis loop/],
  'a dip': ['0,0\n100,1\n200,0.98\n1000,1.5\n', /line 3: the curve is not monotone: it does not rise from line 2/],
  'two values at one field': ['0,0\n100,1\n100,1.1\n1000,1.5\n', /line 3: H does not rise/],
  'a B that is a J': ['H,B\n100,1\n1e4,2\n1e5,2.001\n', /line 4: the column is labelled B.*columns = \["H", "J"\]/],
  'a typing error': ['0,0\n1O0,1\n1000,1.5\n', /line 2: "1O0,1" is not a row of numbers/],
  'a typing error in its first row': ['H B\n5O 0.5\n100 1\n1000 1.5\n', /line 2: "5O 0.5" is not a row/],
  'a last row that is cut': ['0,0\n100,1\n200,1.2\n1000', /line 4: this row has 1 value/],
  'two tables': ['0,0\n100,1\n200,1.2\nAt 400 Hz\n0,0\n100,0.8\n', /line 4: .* A file holds one table/],
  'a current in a cell': [
    'H,B\n50 A/m,0.3 T\n100 A,1 T\n1000 A/m,1.5 T\n',
    /line 3: .*"100A", a current, where a field/,
  ],
  'a unit in one row alone': ['H,B\n50,0.3\n100,1\n20 Oe,1.5\n', /line 2: .*no unit, among cells in Oe/],
  'one point among decimal commas': ['100;1,100\n200;1,200\n500;1.4\n900;1,500\n', /line 1: the comma in "1,100"/],
  'kilogauss, and a far last row': ['100 5\n500 14\n1e4 18\n2e7 20\n', /no magnetic material/],
  'no numbers': ['H,B\n', /has no rows of numbers/],
};
for (const [name, [content, message]] of Object.entries(REFUSED)) {
  test(`refuses a B–H table with ${name}`, (t) => t.throwsAsync(read(content), { name: 'InputError', message }));
}

const curve = (points) =>
  readCurve(writeScratch('steel.txt', points.map((point) => `${point.join(' ')}\n`).join('')), {});
const STEEL = [
  [100, 0.5],
  [200, 1],
  [500, 1.4],
  [2000, 1.6],
  [1e4, 1.8],
  [1e5, 2.05],
  [3e5, 2.3],
];

test('a rough last row leaves a table of B as it is, with a warning', (t) => {
  for (const last of [
    [1e7, 4],
    [1e6, 2.4],
    [4e5, 2.31],
  ]) {
    const { b, warnings } = curve([...STEEL, last]);
    t.deepEqual(b, [0, ...STEEL.map(([, y]) => y), last[1]]);
    t.regex(warnings.join(), /line 8: .*rough row.*columns/);
  }
  t.deepEqual(curve(STEEL).warnings, []);
});

test('no rough row turns B into J, or J into B', (t) => {
  const fields = [50, 200, 1e3, 5e3, 2e4, 5e4, 1e5, 2e5, 5e5, 1e6];
  for (const added of [0, MU_0]) {
    const exact = fields.map((h) => [h, (2 * h) / (h + 300) + (MU_0 - added) * h]);
    exact.forEach(([h, y], n) => {
      const [below, above] = [exact[n - 1]?.[1] ?? 0, exact[n + 1]?.[1] ?? 1.3 * y];
      for (const rough of [below + 1e-5, above - 1e-5]) {
        const { b } = curve(exact.with(n, [h, rough]));
        t.true(
          exact.every(([field, value], k) => k === n || b[k + 1] === value + added * field),
          `row ${n + 1}: ${rough}`,
        );
      }
    });
  }
});

test('asks where one row decides between B and J, and warns of each guess', (t) => {
  t.throws(
    () =>
      curve([
        [100, 1],
        [1e4, 1.7],
        [3e4, 1.95],
        [4e4, 1.951],
      ]),
    { message: /line 4: .*Either one row is rough.*columns/ },
  );
  t.regex(
    curve([
      [100, 1],
      [1e4, 2],
      [1e5, 2.001],
    ]).warnings[0],
    /taken for the polarisation/,
  );
  t.regex(curve([...STEEL.slice(0, 4), ['# the last row is in Oe']]).warnings[0], /only a remark/);
  t.regex(curve([[50, 0.2, 'estimated'], ...STEEL]).warnings[0], /line 1: this looks like a row/);
});

const wave = (content, keys = {}) => readTimeTable(writeScratch('u.csv', content), keys, 'V', 1, 'case');

test('reads waveforms with the same care', (t) => {
  for (const [content, keys] of [
    ['0 0\n2e-6 1500\n'],
    [Buffer.from('Zeit [µs];U [kV]\r\n0;0\r\n2,0;1,5\r\n', 'latin1')],
    ['u (mV)\tt (ms)\n0\t0\n1.5e6\t0.002\n'],
    ['time_s,w.current_A,w.voltage_V\n0,1,0\n2e-6,1,1500\n'],
    ['Model,DSO\nTIME,CH1,CH2\n0,9,0\n2,9,1.5\n', { column: ['CH2'], units: ['us', 'kV'] }],
    ['time\tV(n001)\tI(L1)\n0\t0\t1\n2e-6\t1500\t1\n'],
    ['Record Length,2,,0e-6,0,\nSource,CH1,,2e-6,1500,\n'],
    ['Segments,1,SegmentSize,2\nTime,Ampl\n0,0\n2e-6,1500\n'],
    ['TIME (ΜS),U\n０,0\n２,１５００\n'],
    ['# time in ns, voltage in V\n0,0\n2000,1500\n'],
  ]) {
    const { times: time, values } = wave(content, keys);
    below(t, errorOf([0, 2e-6], time) + errorOf([0, 1500], values[0]), 1e-14, String(content));
  }
  t.deepEqual(wave('0,(3)\n1,2\n').values, [[-3, 2]]);
  t.deepEqual(wave('(0, 3)\n(1, 2)\n').values, [[3, 2]]);
  for (const [content, message] of [
    ['0,0\n2,1\n1,0\n', /line 3: the time goes back from line 2/],
    ['0,0,0\n1,1,2\n', /which of the 3 columns holds the voltage.*column = 2/],
    ['t (s),I (A)\n0,0\n1,1\n', /column 2 is in A, but a voltage is needed/],
    ['t (cycles),U (V)\n0,0\n1,1\n', /the unit "cycles" is not known/],
    ['Sample,U (V)\n0,0\n1,1\n', /line 1: column 1 counts the samples/],
    ...['NaN', '', 'about 0', '#DIV/0!'].map((cell) => [`t,U\n${cell},0\n1,1\n2,1\n`, /line 2: /]),
    ['0,0\n1,1\n1,2\n1,3\n', /line 4: three rows have the same time/],
  ])
    t.throws(() => wave(content), { name: 'InputError', message });
});

test('a mistyped row that turns the curve up again is named', (t) => {
  const warningsOf = (last) =>
    readCurve(writeScratch('b.csv', `H,B\n100,0.9\n200,1.25\n800,1.46\n3200,1.59\n6400,1.68\n12800,${last}\n`), {})
      .warnings;
  t.regex(warningsOf(2.8)[0], /line 7: the curve turns steeply up again/);
  t.deepEqual(warningsOf(1.8), []);
});
