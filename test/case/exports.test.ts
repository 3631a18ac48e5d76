import test from 'ava';
import { readTimeTable } from '../../src/case/tables/time-table.js';
import { below, errorOf, writeScratch } from '../support/solve.js';

const read = (content, keys = {}, unit = 'V') => readTimeTable(writeScratch('u.csv', content), keys, unit, 1, 'case');

const TIMES = [-2e-6, 0, 2e-6, 4e-6];
const VALUES = [0.5, -1.5, 0, 2];
const rows = (row) => TIMES.map((time, n) => `${row(time.toExponential(3), VALUES[n], n)}\r\n`).join('');
const PLAIN = rows((time, value) => `${time},${value}`);
const SIDE = ['Record Length,4.0e+00,', 'Sample Interval,2.0e-06,', ',,', 'Vertical Units,V,'];

const EXPORTS = {
  'Rigol, with an index': [
    `X,CH1,Start,Increment,\nSequence,Volt,-2.0e-06,2.0e-06\n${rows((_, value, n) => `${n},${value},`)}`,
  ],
  'Rigol, with two channels': [
    `X,CH1,CH2,Start,Increment,\nSequence,Volt,Volt,-2.2e-05,2.0e-06,\n${rows((_, value, n) => `${n + 10},9,${value},`)}`,
    { column: ['CH2'] },
  ],
  'Rigol, saved again in German': [
    `X;CH1;Start;Increment\nSequence;Volt;-2,00E-06;2,00E-06\n${rows((_, value, n) => `${n};${value};;`).replaceAll('.', ',')}`,
  ],
  'Rigol, with values alone': [`CH1V,t0 = -2e-06s, tInc = 2e-06,\n${rows((_, value) => `${value},,`)}`],
  'Rigol, with two channels of values alone': [
    `CH1V,CH2V,t0 = -2e-06s, tInc = 2e-06\n${rows((_, value, n) => `${n / 2},${value}`)}`,
    { column: [2] },
  ],
  'Tektronix, with side columns': [rows((time, value, n) => `${SIDE[n]},${time.padStart(9)},  ${value},`)],
  'Tektronix, with a header block': [
    `Model,MSO54\nFirmware Version,1.8\n\nProbe Attenuation,10,10\nHorizontal Units,s,s\nSample Interval,2e-06,2e-06\nVertical Units,V,V\nVertical Offset,0,0\nLabel,,\nTIME,CH1,CH2\n${rows((time, value) => `${time},9,${value}`)}`,
    { column: ['CH2'] },
  ],
  Keysight: [
    `x-axis,1,2\nsecond,Ampere,Volt\n-2.0E-06,+1,+500E-03\n0.0E+00,+1,-1.5E+00\n+2.0E-06,+1,+0\n+4.0E-06,+1,+2\n`,
  ],
  'Keysight, with values alone': [
    `Points:,4\nXInc:,2E-06\nXOrg:,-2E-06\nXUnits:,Second\nYUnits:,Volt\nData:,\n${rows((_, value) => value)}`,
  ],
  Siglent: [
    `Record Length,Analog:4\nSample Interval,CH1:2.0E-06\nVertical Units,CH1:V\nVertical Scale,CH1:0.50\nHorizontal Units,us\nSource,CH1\nSecond,Value\n${PLAIN}`,
  ],
  LeCroy: [
    `LECROYWR104,12345,Waveform\nSegments,1,SegmentSize,4\nSegment,TrigTime,TimeSinceSegment1\n#1,01-Jan-2020 10:00:00,0\nTime,Ampl\n${PLAIN}`,
  ],
  PicoScope: [
    `Time,Channel A,Channel B\n(us),(V),(mV)\n\n${rows((time, value) => `${time * 1e6},9,${value * 1e3}`)}`,
    { column: ['Channel B'] },
  ],
  'a sample rate': [`Sample Rate: 0.5 MSa/s\nStart: -2 us\nIndex,CH1\n${rows((_, value, n) => `${n},${value}`)}`],
  LTspice: [`time\tI(V1)\tV(a)\nStep Information: R=1K  (Run: 1/1)\n${rows((time, value) => `${time}\t9\t${value}`)}`],
  'ngspice, printed on two pages': [
    rows(
      (time, value, n) =>
        `${n % 2 ? '' : `\f  a buck\nIndex   time            v(out)   \n${'-'.repeat(40)}\n`}${n}\t${time}\t${value}\t`,
    ),
  ],
  PSpice: [`Time          ,V(L1:1)       ,I(L1)\n${rows((time, value) => `${time} , ${value} , 9`)}`],
  PLECS: [`"Time / s","Am1:Measured current","Vm1:Measured voltage"\n${rows((time, value) => `${time},9,${value}`)}`],
  pandas: [`,time,u\n${rows((time, value, n) => `${n},${time},${value}`)}`],
  'a PWL file': ['* a source\n-2u 500m\n0 -1.5\n2000N 0\n.004m .002k\n'],
  'a PWL file with relative times': ['-2u 500m\n+2u -1.5\n+2u 0\n4u 2\n'],
  'a PWL list on one line': ['-2u 500m 0 -1.5 2u 0 4u 2'],
  'a PWL source': ['V1 in 0 PWL(-2us 0.5V\n+ 0 -1.5V 2us 0V ; off\n+ 4US 2V)\n'],
  'units in the cells': ['t,u\n-2 µs,500 mV\n0,-1.5 V\n2000 ns,0\n0.004ms,2e-3kV\n'],
  'units in the cells, with decimal commas': ['-2 µs;0,5 V\n0 s;-1,5 V\n2 µs;0 V\n0,004 ms;2 V\n'],
  'units in columns of their own': [rows((time, value) => `${time * 1e6}\tus\t${value * 1e3}\tmV`)],
};
for (const [name, [content, keys]] of Object.entries(EXPORTS)) {
  test(`reads ${name}`, (t) => {
    const { times, values, warnings } = read(content, keys);
    below(t, errorOf(TIMES, times) + errorOf(VALUES, values[0]), 1e-13);
    t.deepEqual(warnings, []);
  });
}

test('samples take their interval from a key', (t) => {
  for (const content of ['0,5\n1,7\n2,6\n', 'Sample,U (V)\n0,5\n1,7\n2,6\n', 'U\n5\n7\n6\n'])
    t.like(read(content, { interval: 0.25 }), { times: [0, 0.25, 0.5], values: [[5, 7, 6]] });
  t.deepEqual(read('0,5\n0,7\n1,6\n', { interval: 1, decimal: ',' }).values, [[0.5, 0.7, 1.6]]);
});

test('ngspice repeats the time before each vector, and that is no component', (t) => {
  const file = writeScratch('h.txt', '0 1 0 2\n1e-6 3 1e-6 4\n');
  t.deepEqual(readTimeTable(file, {}, 'A/m', 3, 'case').values, [
    [1, 3],
    [2, 4],
  ]);
});

test('a channel in volts may be a current, with a warning until its scale is given', (t) => {
  const content = 'Time,Channel A\n(ms),(mV)\n0,0\n1,500\n';
  t.like(read(content, {}, 'A'), { values: [[0, 0.5]] });
  t.regex(read(content, {}, 'A').warnings[0], /1 V is taken for 1 A.*units = \["ms", "mA"\]/);
  for (const keys of [{ amplitude: 10 }, { units: ['ms', 'mA'] }])
    t.like(read(content, keys, 'A'), { values: [[0, 0.5]], warnings: [] });
  t.throws(() => read('Time,Voltage (V)\n0,0\n1,1\n', {}, 'A'), { message: /is in V, but a current is needed/ });
});

test('refuses what may be meant in two ways', (t) => {
  for (const [content, message, keys] of [
    ['0 0\n1M 1\n', /line 2: .*"1M", whose M is milli in SPICE/],
    ['0 0\n1MS 1\n', /whose M is milli/],
    ['0 0\n1 MHz 1\n2 MHz 1\n', /column 1 is in MHz, but a time is needed/],
    ['0,1 V\n1u,2 mA\n', /line 2: .*"2mA", a current, where a voltage is needed/],
    ['0,0\n1 us,1\n2,1\n', /line 3: .*no unit, among cells in us/],
    ['t (ms),u\n0,0\n1m,1\n', /line 3: .*once or twice/],
    ['0,0\n1x,1\n', /line 2: /],
    ['Index,U\n0,1\n1,2\n', /counts the samples.*interval = /, { units: ['s', 'V'] }],
    ['5\n7\n6\n', /no column of times.*interval = /],
    ['time,u\n0,1\n1e-6,2\n', /gives the times already/, { interval: 1 }],
    ['0,1\n1e-6,2\n', /gives the times already/, { interval: 1 }],
    ['t,u\nabout 0 us,0 mV\n1 us,1 V\n2 us,0 V\n', /line 2: this row has lost a value/],
    ['PWL(0 0 1u 1 2u 0) r=0\n', /"r=0" is no number/],
    ['PWL(0 0 1u 1 2u)\n', /the last time has no value/],
    ['REPEAT FOREVER\n0 0\n1u 1\nENDREPEAT\n', /line 1: the commands of a PWL source/],
  ])
    t.throws(() => read(content, keys), { name: 'InputError', message }, content);
});
