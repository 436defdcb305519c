import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectNear } from '../support.js';
import { faultOf, read, TIMED, UNTIMED } from './support.js';

const CLEAN = { times: [0, 1, 2], values: [1, 2, 4] };
const NUMBERED = { time: 1, columns: [2] };
const timed = (...times) => `Time;Flow\n${times.map((time, i) => `${time};${2 ** i}\n`).join('')}`;
const headed = (heading) => `${heading};Flow\n0;1\n1;2\n2;4\n`;

const segment = (time, rows) =>
  `\t\nChannels\t1\t\nSamples\t2\t\nDate\t2024/03/01\t\nTime\t${time}\t\nX0\t0,0E+0\t\n` +
  `***End_of_Header***\t\t\nX_Value\tFlow\tComment\n${rows}`;
const labview = (...segments) =>
  `LabVIEW Measurement\t\nDate\t2024/03/01\nTime\t09:00:00\n***End_of_Header***\t\n${segments.join('')}`;
const X_VALUE = { time: 'X_Value', columns: ['Flow'] };
const RIGOL = 'X,Flow,Start,Increment,\nSequence,Volt,-6e-03,2e-06\n0,1,\n1,2,\n2,4,\n';

test.each([
  ['a note that begins with #', 'Note,Time,Flow\n#1,0,1\n% on,1,2\n# a, b, c\n// x,2,4\n'],
  ['only rows that begin with #', 'Id,Time,Flow\n,s,l\n#1,0,1\n#2,1,2\n#3,2,4\n'],
  ['a row that is commented out', 'n,Time,Flow\n1,0,1\n#2,0.5,9\n3,1,2\n4,2,4\n'],
  ['dittos in the first column', 'Note,Time,Flow\nok,0,1\n",1,2\n",2,4\n'],
  ['dittos in the middle', 'Time,Note,Flow\n0,",1\n1,",2\n2,",4\n'],
  ['dittos side by side', 'Time,Who,Note,Flow\n0,me,ok,1\n1,",",2\n2,",",4\n'],
  ['a stray quote and an inch mark', 'Time,Flow,Note\n0,1,"open\n1,2,\n2,4,pipe 2"\n'],
  ['notes of several lines', 'Time,Flow,Note\n0,1,"a\nb, c, d"\n1,2,"see:\n1,2"\n2,4,\n'],
  ['notes left off', 'Time,Flow,Note\n0,1,start\n1,2\n2,4,end\n'],
  ['a number in the first row alone', 'Time,Flow,Ts\n0,1,4\n1,2\n2,4\n'],
  ['digits in units', 'Time,Flow\n1 s,10 mV/div\n0,1\n1,2\n2,4\n'],
  ['the unit 1', 'Time,Flow\ns,1\n0,1\n1,2\n2,4\n'],
  ['the unit nA', 'Flow\nnA\n1\n2\n4\n', UNTIMED],
  ['a dash as a unit', 'Flow,P\n-,bar\n1,5\n2,5\n4,5\n', UNTIMED],
  ["an oscilloscope's settings", RIGOL, UNTIMED],
  ['empty rows at the end', 'Flow,P\n1,5\n\n2,5\n4,5\n,\n,\n', UNTIMED],
  ['zeros after the end', 'Time,Flow\n0,1\n1,2\n2,4\n' + '\0'.repeat(500)],
  ['full-width digits', 'Time,Flow\n０,１．０\n1,2\n2,4\n'],
  ['units over numbered columns', 't,y\n-,l\n0,1\n1,2\n2,4\n', NUMBERED],
  ['bars', 'Time|Flow\n0|1\n1|2\n2|4\n'],
  ['a time for each signal', 'Time,P,Time,Flow\n7,5,0,1\n8,5,1,2\n9,5,2,4\n9.5,5,,\n'],
  ['segments', labview(segment('9:00:00', '0\t1\n1\t2\n'), segment('9:00:02', '2\t4\n')), X_VALUE],
  [
    'segments that each begin at 0',
    labview(segment('9:00:00,5', '0\t1\n1\t2\n'), segment('9:00:02,5', '0\t4\n')),
    X_VALUE,
  ],
  [
    'segments without times',
    labview(segment('9:00:00', '\t1\n\t2\n'), segment('9:00:02', '\t4\n')),
    UNTIMED,
  ],
  [
    'segments, by number',
    labview(segment('9:00:00', '0\t1\n1\t2\n'), segment('9:00:02', '2\t4\n')),
    NUMBERED,
  ],
  ['a second title', 'Run 1\nTime,Flow\n0,1\n1,2\n\nRun 2\nTime,Flow\n2,4\n'],
  ['spaces', '  Time   Flow\n   0.0  1.000\n   1.0  2.000\n   2.0  4.000\n'],
  ['spaces and a comment as header', '# Time Flow\n0 1\n1 2\n2 4\n'],
  ['spaces and units', 'Time (s) Flow [l/min]\n-------- ----\n0 1\n1 2\n2 4\n'],
  ['spaces inside headings', 'Time  Heater 1  Flow\n0  7 1\n1  7 2\n2 -7 4\n'],
  ['spaces and a label', 'Data:  Flow  Time\n 1E0  0\n 2E0  1\n 4E0  2\n'],
  ['spaces and notes', 'Time Flow Note\n0 1 pump is on\n1 2\n2 4 off\n'],
  [
    'spaces inside stamps',
    'Time Flow\n3/1/2024 11:59:59 AM 1\n3/1/2024 12:00:00 PM 2\n3/1/2024 12:00:01 PM 4\n',
  ],
  [
    'spaces between date and time',
    'Date Time Flow\n2024-03-01 23:59:59 1\n2024-03-02 00:00:00 2\n2024-03-02 00:00:01 4\n',
  ],
  ['no header', '0,1\n1,2\n2,4\n', NUMBERED],
  ['no header, and decimal commas', '0,0;1,0\n1,0;2,0\n2,0;4,0\n', NUMBERED],
  ['no header, spaces and decimal commas', '0,0 1,0\n1,0 2,0\n2,0 4,0\n', NUMBERED],
  ['no header, and one column', '1\n2\n4\n', { period: 1, columns: [1] }],
  [
    'no header, and spaces between tabs',
    '0\tcell 7\t1\n1\tcell 7\t2\n2\tcell 7\t4\n',
    { time: 1, columns: [3] },
  ],
  ['no header, and notes', 'a,0,1\n,1,2,late\nc,2,4\n', { time: 2, columns: [3] }],
  ['settings above numbered columns', 'Rate,100\nGain,5\nt,y\n0,1\n1,2\n2,4\n', NUMBERED],
  [
    'settings beside numbered columns',
    'Length,3,0,1\nUnit,V,1,2\n,,2,4\n',
    { time: 3, columns: [4] },
  ],
  ['a heading and a number', 'Time,V,V\n0,9,1\n1,9,2\n2,9,4\n', { time: 'Time', columns: [3] }],
  ['a step as a unit', 'Flow\n10 mV\n1\n2\n4\n', UNTIMED],
  ['ranges as units', 'Flow,P\n4-20mA,0..10V\n1,5\n2,5\n4,5\n', UNTIMED],
  ['only dashes as units', 'Flow,P\n-,-\n1,5\n2,5\n4,5\n', UNTIMED],
  ['dashes over numbered columns', 't,y\n-,-\n0,1\n1,2\n2,4\n', NUMBERED],
  ['settings set apart', 'Operator;Ann\nGain;5\n\n0;1\n1;2\n2;4\n', { period: 1, columns: [2] }],
  ['settings above notes', 'Gain,5\n\na,0,1\nb,1,2\nc,2,4\n', { time: 2, columns: [3] }],
  [
    'numbers in its notes',
    '12:00 lunch\t0\t1\n5 V\t1\t2\n12:00 lunch\t2\t4\n',
    { time: 2, columns: [3] },
  ],
  ['a dash among its notes', 'N,t,y\nok,0,1\non,1,2\n-,2,4\n', { time: 2, columns: [3] }],
  ['spaces and a note that begins with a time', 'Time Flow Note\n0 1 a\n1 2 12:00 lunch\n2 4 b\n'],
  ["pandas' row numbers", '   Time  Flow\n0     0     1\n1     1     2\n2     2     4\n'],
  ["R's row numbers", '"Time" "Flow"\n"1" 0 1\n"2" 1 2\n"3" 2 4\n'],
  ['spaces and days', '   Time  Flow\n0 days      1\n  1 sec     2\n  2 sec     4\n'],
  ["Fortran's exponents", '0.0D+00 0.1D+01\n0.1D+01 0.2D+01\n0.2D+01 0.4D+01\n', NUMBERED],
  [
    'a date and a time counted apart',
    '2024-03-01 23:59:59 1 7\n2024-03-02 00:00:00 2 7\n2024-03-02 00:00:01 4 7\n',
    { time: 2, columns: [3] },
  ],
  ['numbers as headings', 'Time,2,1\n0,1,9\n1,2,9\n2,4,9\n', { time: 'Time', columns: ['2'] }],
])('a log with %s is read whole', (_, content, options = TIMED) => {
  expect(read(content, options)).toEqual(CLEAN);
});

test.each([
  [
    ['0 sec', '1.5 sec', '2 min'],
    [0, 1.5, 120],
  ],
  [
    ['5,5 s', '6000 ms', '1m30s'],
    [5.5, 6, 90],
  ],
  [
    ['PT1S', 'PT1M0.5S', 'P1DT1H'],
    [1, 60.5, 90000],
  ],
  [
    ['-1 days +23:59:59', '0 days 00:00:01.250000', '1 days 00:00:00'],
    [-1, 1.25, 86400],
  ],
  [
    ['0:00:00', '23:59:59', '1 day, 0:00:01'],
    [0, 86399, 86401],
  ],
  [
    ['12:00:00:000', '12:00:00:250', '12:00:01:500'],
    [0, 0.25, 1.5],
  ],
  [
    ['20240301T235959', '20240302T000000.5Z', '20240302T010001+0100'],
    [0, 1.5, 2],
  ],
  [
    ['20240229_235959', '2024-03-01_00-00-00', '20240301 00:00:01'],
    [0, 1, 2],
  ],
  [
    ['20240301235959', '20240302000000'],
    [0, 1],
  ],
  [
    ['22:00:00', '04:00:00', '14:00:00', '23:00:00', '01:00:00'],
    [0, 21600, 57600, 90000, 97200],
  ],
  [
    ['11:59:59 PM', '12:00:00 AM'],
    [0, 1],
  ],
  [
    ['20240301T235959750', '20240302T000000250'],
    [0, 0.5],
  ],
  [
    ['Thu Feb 29 23:59:59 2024', 'Fri Mar  1 00:00:01 2024'],
    [0, 2],
  ],
  [['23:59', '00:01'], [0, 120], { timeScale: 60 }],
  [['1709294400000', '1709294400250'], [0, 0.25], { timeScale: 1e-3, start: 0 }],
  [['1709294400000000001', '1709294400000000004'], [0, 3e-9], { timeScale: 1e-9, start: 0 }],
])('the times %j are %j', (cells, times, options = {}) => {
  expectNear(read(timed(...cells), { ...TIMED, ...options }).times, times, 1e-15);
});

test('a column of dates beside the times counts, whatever its heading', () => {
  const content = 'Tag,Time,Flow\n2024-03-01,23:00:00,1\n2024-03-04,01:00:00,2\n';
  expect(read(content, TIMED).times).toEqual([0, 50 * 3600]);
});

test.each([
  ['Time (ms since start)', 0.001],
  ['ms_elapsed', 0.001],
  ['millisSinceBoot', 0.001],
  ['t_us_raw', 1e-6],
  ['Minutes elapsed', 60],
  ['Time (100 ms)', 0.1],
  ['Time (1/100 s)', 0.01],
  ['ms of day', 0.001],
  ['Time [h] (local)', 3600],
  ['Time in milli-seconds', 0.001],
  ['Zeit (Minuten seit Start)', 60],
])('times headed %j need the scale %d', (heading, scale) => {
  for (const time of [heading, 1]) {
    expect(faultOf(headed(heading), { time, columns: [2] })).toContain(`"timeScale" to ${scale} `);
  }
});

test.each([
  'Time of day (s)',
  'seconds since day 1',
  'Time (s, 10 ms steps)',
  'H2 time',
  'Day 1 time',
  'd_time',
])('times headed %j are seconds', (heading) =>
  expect(read(headed(heading), { ...TIMED, time: heading })).toEqual(CLEAN),
);

test.each([
  ['Flow\nNA\nnull\n4\n', [NaN, NaN, 4]],
  ['Flow\n\n2\n\n\n8\n\n', [NaN, 2, NaN, NaN, 8]],
  ['Flow\n1\n""\n4\n', [1, NaN, 4]],
  ['Flow,P\n1,5\n,\n4,5\n', [1, NaN, 4]],
  ['Flow,Note\n,warming up\nNA,nearly\n4,on\n', [NaN, NaN, 4]],
  ['Flow\n?\nn.a.\n4\n', [NaN, NaN, 4]],
  ['Flow,P\n-,-\n2,5\n-,5\n', [NaN, 2, NaN]],
  ['Flow,Note\n1,a\n2,"\n,"\n4,b\n', [1, 2, NaN, 4]],
  ['Flow,P\nl/min,bar\nNA,NA\n4,5\n', [NaN, 4]],
])('with a period, each gap in %j keeps its place', (content, values) => {
  for (const columns of [['Flow'], [1]]) {
    expect(read(content, { period: 1, columns, missing: 'keep' }).values).toEqual(values);
    expect(faultOf(content, { period: 1, columns })).toContain('Set "missing"');
  }
});

test.each([
  [timed(1709294400000, 1709294401000), '2: the times look like Unix milliseconds'],
  [timed(1709294400000000), 'Set "timeScale" to 0.000001'],
  [timed('1.7092944e18'), 'Set "timeScale" to 1e-9'],
  [timed('63844891200000'), 'too large to be seconds'],
  ['# Time Flow\n# ms l/min\n0 1\n', '2: the times are in ms'],
  [RIGOL, '2: the times are the numbers of the samples', { ...TIMED, time: 'X' }],
  [timed('12:59:59', '01:00:00'), '3: time runs backwards'],
  [timed('23:59:58', '00:00:00', '23:59:59'), '4: time runs backwards'],
  [timed('12:00:00:000', '12:00:00:50'), '3: "12:00:00:50" is not a valid'],
  [timed('1 sec', '2'), '3: "2" is not a valid'],
  [timed('1,500 s'), 'Set "decimal"'],
  ['Time,Flow,P\n0,70\n1,2,70\n2,4,70\n', '2: this row has 2 cells, but the others have 3'],
  ['Time,Flow,P,Note\n0,1,70,\n1,70,\n2,4,70,\n', '3: this row has 3 cells'],
  ['Time,Flow,P,Note\n0,1,70,a\n1,70,b\n2,4,70,c\n', '3: this row has 3 cells'],
  ['Time Flow P\n0 1 70\n1   70\n2   70\n', '3: this row has 2 cells'],
  ['Time Flow P Note\n0 1 70 a\n1   70 b c\n2 4 70\n', '3: this row has text where'],
  ['Time P Flow Level\n0  1 70\n1  2 70\n', '1: there are 4 headings over rows of 3 cells'],
  ['0,70\n1,2,70\n2,4,70\n', '1: this row has 2 cells', NUMBERED],
  ['0,1\n1,2,5\n2,4\n', '2: this row has 3 cells', NUMBERED],
  [timed(45364.5, 45364.5000115741, 45365.5416898148), 'Set "timeScale" to 86400'],
  ['t,y\nabout 0,1\n1,2\n', '2: "about 0" in column 1', NUMBERED],
  ['0,ERR\n1,2\n2,4\n', '1: "ERR" in column 2 is not a number', NUMBERED],
  ['0,1\nERR,2\n2,4\n', '2: "ERR" in column 1 is not a number', NUMBERED],
  ['Note,Time,Flow\n,0,1\n#2 on,1,ERR\n', '3: "ERR" in column "Flow"'],
  ['n,Flow\n0,ERR\n1,2\n', '2: "ERR" in column "Flow"', UNTIMED],
  ['Flow\n#DIV/0!\n2\n', '2: "#DIV/0!" in column "Flow"', UNTIMED],
  ['0,5\n1,5\n', '"comma" for one column', { period: 1, columns: [1] }],
  ['0,1\n', 'there is no column 3', { time: 1, columns: [3] }],
  ['0,1\n', 'whole numbers from 1', { time: 0, columns: [1] }],
  ['0,1\n1,2\n', 'number takes no quotes', { time: '1', columns: ['2'] }],
  ['Time,Flow,Flow\n0,1,2\n', 'fits both "Flow" (2) and "Flow" (3)'],
  [
    'Time,P,Time,Flow\n0,5,0,1\n1,5,2,2\n',
    '3: the times in columns 1 and 3 differ',
    { ...TIMED, columns: ['P', 'Flow'] },
  ],
  ['Time,Flow\n0,1\n1,2\nTime,Flow\n0,4\n', 'To join segments, give "period"'],
  ['Time,Flow\n0,1\nFlow,Time\n2,1\n', '3: "Flow" in column "Time"'],
  ['Time,Flow\n0,1\n', 'has no sheets', { ...TIMED, sheet: 1 }],
])('%j is refused: %s', (content, words, options = TIMED) => {
  expect(faultOf(content, options)).toContain(words);
});

test('times may repeat', () => {
  expect(read(timed(1, 1, 1), TIMED).times).toEqual([1, 1, 1]);
});

test.each([
  ['MATLAB 7.3 MAT-file, Platform: GLNXA64'.padEnd(124) + '\0\x02IM', 'version 7.3'],
  ['\0\0\0\0\x03\0\0\0\x01\0\0\0\0\0\0\0\x02\0\0\0t\0', 'level 4'],
  ['\x89HDF\r\n\x1a\n', 'HDF5'],
  ['\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1', '.xls'],
  ['TDSm\x0e\0\0\0Time,Flow', 'TDMS'],
  ['\x89PNG\r\n\x1a\n', 'PNG image'],
  ['\xff\xd8\xff\xe0', 'JPEG image'],
  ['\x1f\x8b\x08\0', 'gzip'],
  [Buffer.from(Float64Array.of(0.1, 0.2, 1, 2).buffer), 'a binary file'],
  [Buffer.from(Int16Array.from({ length: 99 }, (_, i) => 200 + 9 * i).buffer), 'a binary file'],
])('binary file %# is named, and not printed', (content, words) => {
  const message = faultOf(Buffer.from(content, 'latin1'), TIMED);
  expect(message).toContain(words);
  expect(message).toMatch(/^1: this is [ -[\]-~]+$/);
});

test('random tables are read back exactly, by heading and by number', () => {
  const value = fc.integer({ min: -99999, max: 99999 }).map((whole) => whole / 100);
  const note = fc.constantFrom('ok', '"', '#2', '2"', '%on', '"x');
  const tables = fc.record({
    rows: fc.array(fc.tuple(value, value, note), { minLength: 2, maxLength: 12 }),
    separator: fc.constantFrom(',', ';', '\t', '   '),
    hasComma: fc.boolean(),
    notesAt: fc.constantFrom(0, 2, 3),
    title: fc.constantFrom('', 'Rig 4\n', '# pump test\n\n'),
    hasHeader: fc.boolean(),
  });
  const holds = ({ rows, separator, hasComma, notesAt, title, hasHeader }) => {
    const spelt = (number) =>
      String(number).replace('.', hasComma && separator !== ',' ? ',' : '.');
    const line = (cells, text) => cells.toSpliced(notesAt, 0, text).join(separator);
    const lines = rows.map(([p, flow, text], i) => line([i / 4, p, flow].map(spelt), text));
    const header = hasHeader ? [line(['Time', 'P', 'Flow'], 'Note')] : [];
    const content = title + [...header, ...lines].join('\n');
    const numbered = { time: notesAt === 0 ? 2 : 1, columns: [notesAt === 3 ? 3 : 4] };
    for (const options of hasHeader ? [TIMED, numbered] : [numbered]) {
      expect(read(content, options), content).toEqual({
        times: rows.map((_, i) => i / 4),
        values: rows.map(([, flow]) => flow),
      });
    }
  };
  fc.assert(fc.property(tables, holds), { seed: 1, numRuns: 300 });
});
