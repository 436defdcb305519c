import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { BlockError, compile, load, saveResult } from '../../src/index.js';
import { diagramOf, expectNear, folderWith, refusal, runBlock } from '../support.js';
import { faultOf, matFile, read, STYLE, TIMED, UNTIMED, workbook, zipOf } from './support.js';

const [Time, Flow] = [
  [0, 1, 2],
  [1, 2, 4],
];
const CLEAN = { times: Time, values: Flow };
const shaped = (sizes, ...numbers) => ({ sizes, data: Float64Array.from(numbers.flat()) });
const ROWS = [['Time', 'Flow'], ...Time.map((time, i) => [time, Flow[i]])];

test.each([
  ['columns', { Time, Flow }],
  ['rows', { Time: shaped([1, 3], Time), Flow: shaped([1, 1, 3], Flow) }],
  [
    'small types',
    { Time: { data: Uint8Array.from(Time), flags: 6 }, Flow: { data: Int16Array.from(Flow) } },
  ],
  [
    'singles',
    { Time, flow: { data: Float32Array.from(Flow) }, note: { data: Uint16Array.of(65), flags: 4 } },
  ],
  ['a struct', { rig: { structs: [{ Time, Flow }] } }],
  ['a struct array', { log: { structs: Time.map((t, i) => ({ Time: [t], Flow: [Flow[i]] })) } }],
  [
    "Simulink's structure with time",
    {
      out: {
        structs: [{ time: Time, signals: { structs: [{ values: Time }, { values: Flow }] } }],
      },
    },
    { time: 'out.time', columns: ['out.signals(2).values'] },
  ],
  ['cells', { c: { cells: [Time, Flow] } }, { time: 'c{1}', columns: ['c{2}'] }],
  ['a matrix', { m: shaped([3, 2], Time, Flow), k: [5] }, { time: 1, columns: [2] }],
  [
    'a matrix, indexed',
    { m: shaped([3, 2], Time, Flow) },
    { time: 'm(:,1)', columns: ['m(:, 2)'] },
  ],
  [
    'a wide matrix',
    { m: shaped([2, 3], 0, 1, 1, 2, 2, 4) },
    { time: 'm(1,:)', columns: ['m(2,:)'] },
  ],
  ['no times', { Flow }, UNTIMED],
])(
  'a MAT file with %s is read, packed or not, in either byte order',
  (_, variables, options = TIMED) => {
    for (const isPacked of [false, true]) {
      for (const isBig of [false, true]) {
        expect(read(matFile(variables, { isPacked, isBig }), options)).toEqual(CLEAN);
      }
    }
  },
);

test('a matrix gives all its signals, along whichever side the times run', () => {
  for (const matrix of [shaped([3, 2], 1, 3, 5, 2, 4, 6), shaped([2, 3], 1, 2, 3, 4, 5, 6)]) {
    expect(read(matFile({ Time, Flow: matrix }), TIMED).values).toEqual([1, 2, 3, 4, 5, 6]);
  }
});

test('nanoseconds in 64 bits keep their last digit', () => {
  const file = matFile({
    Time: { data: BigInt64Array.from(Time, (t) => 17n * 10n ** 17n + BigInt(t)) },
    Flow,
  });
  expect(read(file, { ...TIMED, timeScale: 1, start: 0 })).toEqual(CLEAN);
});

const nested = (depth) => (depth === 0 ? Flow : { cells: [nested(depth - 1)] });

test.each([
  [{ Time, Flwo: Flow }, 'Did you mean "Flwo"?'],
  [{ Time, Flow: [1, 2] }, '"Flow" has 2 values, but "Time" has 3 values'],
  [{ Time, Flow: [1, NaN, 4] }, 'at sample 2, "Flow" has no value'],
  [{ Time, Flow: [1, Infinity, 4] }, 'is not a number'],
  [{ Time: [0, 2, 1], Flow }, 'at sample 3, time runs backwards'],
  [{ Time: Time.map((t) => 739312 + t / 86400), Flow }, 'Set "timeScale" to 86400'],
  [{ t_ms: Time, Flow }, 'the times are in ms', { ...TIMED, time: 't_ms' }],
  [{ Time, Flow: { data: Float64Array.from(Flow), flags: 0x806 } }, 'is complex'],
  [{ Time, Flow: { data: Uint16Array.from(Flow), flags: 4 } }, 'is text'],
  [{ Time, Flow: { data: Uint8Array.from(Flow), flags: 3 } }, 'is an object'],
  [{ Time, Flow: [] }, 'is empty'],
  [{ Time, a: { structs: [{ Flow }] }, b: { structs: [{ Flow }] } }, 'both "a.Flow" and "b.Flow"'],
  [{ Flow: shaped([2, 3], Time, Flow) }, 'can be read in two ways', UNTIMED],
  [{ Time, Flow }, 'only in a file with one matrix', { time: 1, columns: [2] }],
  [{ Time, Flow }, 'has no column 2', { ...TIMED, columns: ['Flow(:,2)'] }],
  [{ Time, Flow: shaped([2 ** 30, 1], Flow) }, 'damaged'],
  [{ Time, Flow: nested(200) }, 'nested over 100 deep'],
])('MAT file %# is refused', (variables, words, options = TIMED) => {
  expect(faultOf(matFile(variables), options)).toContain(words);
});

test('a result saved as a MAT file plays back', async () => {
  const result = await runBlock(
    { type: 'expression', y: '[t; 1 - 2*t]' },
    {},
    { outputStep: 0.25 },
  );
  const log = { type: 'from-file', file: 'run.mat', time: 't', columns: ['y'] };
  const simulation = { outputStep: 0.5 };
  const folder = folderWith({
    'play.json': diagramOf({ blocks: { log }, outputs: { y: 'log.y' }, simulation }),
  });
  await saveResult(result, join(folder, 'run.mat'));
  expectNear(
    (await compile(join(folder, 'play.json'))).run().signals.y,
    [0, 1, 0.5, 0, 1, -1],
    1e-12,
  );
});

const timedBy = (cellOf) => ({
  Data: [ROWS[0], ...Time.map((time, i) => [cellOf(time), Flow[i]])],
});
const flowing = (...cells) => ({ Data: [ROWS[0], ...cells.map((cell, i) => [i, cell])] });

test.each([
  ['inline strings', { Data: ROWS }],
  ['no packing', { Data: ROWS }, { level: 0 }],
  [
    'shared strings in runs',
    {
      Data: [
        [
          { t: 's', v: 1 },
          { t: 's', v: 2 },
        ],
        ...ROWS.slice(1),
      ],
    },
    {
      strings:
        '<si/><si><t>Ti&#109;e</t><rPh><t>x</t></rPh></si><si><r><t>Fl</t></r><r><t>ow</t></r></si>',
    },
  ],
  [
    'titles, units, gaps and a note at the side',
    {
      Data: [
        ['Rig 4'],
        null,
        [null, 'Time', null, 'Flow'],
        [null, 's', null, 'l'],
        [null, 0, null, 1],
        null,
        [null, 1, 7, 2, 'x'],
        [null, 2, null, 4],
        ['end'],
      ],
    },
  ],
  [
    'formulas, truth and numbers as text',
    flowing({ t: 'b', v: 1 }, { xml: '<f>1+1</f><v>2</v>' }, '4,0'),
  ],
  ['dates', timedBy((t) => ({ s: STYLE.date, v: (45352 + (86399 + t) / 86400).toPrecision(15) }))],
  ['dates from 1904', timedBy((t) => ({ s: STYLE.date, v: 43000 + t / 86400 })), { is1904: true }],
  ['ISO dates', timedBy((t) => ({ t: 'd', v: `2024-03-01T12:00:0${t}` }))],
  ['times of day', timedBy((t) => ({ s: STYLE.clock, v: ((86399 + t) % 86400) / 86400 }))],
  ['elapsed times', timedBy((t) => ({ s: STYLE.elapsed, v: 100 + t / 86400 }))],
  ['letters in a format of numbers', timedBy((v) => ({ s: STYLE.unit, v }))],
  [
    'empty rows between a title and numbered columns',
    { Data: [['Rig 4'], null, null, ...ROWS.slice(1)] },
    {},
    { period: 1, columns: [2] },
  ],
  ['a sheet of notes first', { Notes: [['Time', 'noon']], Data: ROWS }],
  ['a hidden copy', { Old: [ROWS[0], [0, 9]], Data: ROWS }, { hidden: ['Old'] }],
  ['a named sheet', { A: [ROWS[0], [0, 9]], B: ROWS }, {}, { ...TIMED, sheet: 'b' }],
  ['a numbered sheet', { A: [[0, 9]], B: ROWS.slice(1) }, {}, { time: 1, columns: [2], sheet: 2 }],
  [
    'prefixes, and no addresses',
    {
      Data: `<x:worksheet><!-- <row> -->${Time.map((t, i) => `<x:row><x:c><x:v>${t}</x:v></x:c><x:c/><x:c t='n'><x:v><![CDATA[${Flow[i]}]]></x:v></x:c></x:row>`).join('')}</x:worksheet>`,
    },
    {},
    { time: 1, columns: [3] },
  ],
])('a workbook with %s is read', (_, sheets, settings = {}, options = TIMED) => {
  expect(read(workbook(sheets, settings), options)).toEqual(CLEAN);
});

test('with a period, a row that a sheet leaves out keeps its place', () => {
  const file = workbook({ Data: [['Flow'], [1], null, [4]] });
  expect(read(file, { ...UNTIMED, missing: 'keep' }).values).toEqual([1, NaN, 4]);
});

test.each([
  [{ A: ROWS, B: ROWS }, 'the sheets "A" and "B" have these columns. Set "sheet"'],
  [{ A: ROWS }, 'has no sheet "B", only "A"', { ...TIMED, sheet: 'B' }],
  [
    {
      Notes: [['x']],
      Data: [
        ['Time', 'Flwo'],
        [0, 1],
      ],
    },
    '1: in sheet "Data", there is no column "Flow"',
  ],
  [flowing(1, { t: 'e', v: '#DIV/0!' }), '3: in sheet "Data", "#DIV/0!" in column "Flow"'],
  [
    flowing({ xml: '<f>A2*2</f><v/>' }, 2),
    '"=A2*2" in column "Flow" is a formula with no saved value',
  ],
  [timedBy((t) => ({ s: STYLE.whole, v: t / 86400 })), 'Set "timeScale" to 86400'],
  [{ Data: '<!DOCTYPE a [<!ENTITY b "c">]><worksheet/>' }, 'damaged'],
  [{ Data: '<row r="2000000000"/>' }, 'damaged'],
])('workbook %# is refused', (sheets, words, options = TIMED) => {
  expect(faultOf(workbook(sheets), options)).toContain(words);
});

test.each([
  ['content.xml', 'an OpenDocument file'],
  ['xl/workbook.bin', 'an .xlsb workbook'],
  ['log.csv', 'a zip archive that is no workbook'],
])('an archive that holds %s is named as %s', (name, words) => {
  expect(faultOf(zipOf({ [name]: 'Time,Flow' }), TIMED)).toContain(words);
});

test('nothing is unpacked beyond the limit, or beyond the size that it claims', () => {
  const claiming = (length) => {
    const file = workbook({ Data: ROWS });
    file.writeUInt32LE(length, file.lastIndexOf('PK\x01\x02') + 24);
    return faultOf(file, TIMED);
  };
  expect(claiming(600e6)).toContain('over the limit of 500 MB');
  expect(claiming(100)).toContain('damaged');

  const plain = matFile({ Flow });
  plain.writeUInt32LE(600e6, 132);
  const packed = deflateSync(plain.subarray(128));
  const tag = Buffer.from(Uint32Array.of(15, packed.length).buffer);
  const file = Buffer.concat([plain.subarray(0, 128), tag, packed]);
  expect(faultOf(file, UNTIMED)).toContain('over the limit of 500 MB');
});

test.each([
  ['MAT file', matFile({ rig: { structs: [{ Time, Flow }] } }, { isPacked: true })],
  ['workbook', workbook({ Data: ROWS })],
])('a packed %s that is spoilt or cut short is read right or refused', (_, whole) => {
  const place = fc.nat(whole.length - 1);
  const holds = (at, bit, isCut) => {
    const file = Buffer.from(isCut ? whole.subarray(0, at) : whole);
    if (!isCut) file[at] ^= 1 << bit;
    let outcome;
    try {
      outcome = read(file, TIMED);
    } catch (error) {
      return void expect(error).toBeInstanceOf(BlockError);
    }
    expect(outcome).toEqual(CLEAN);
  };
  fc.assert(fc.property(place, fc.nat(7), fc.boolean(), holds), { seed: 1, numRuns: 500 });
});

test('a workbook given as bytes plays, and its faults have their row', async () => {
  const play = async (rows) => {
    const log = { type: 'from-file', file: 'log.xlsx', time: 1, columns: ['Flow'], sheet: 1 };
    const simulation = { stop: 2, outputStep: 0.5 };
    const diagram = diagramOf({ blocks: { log }, outputs: { y: 'log.y' }, simulation });
    const files = { 'log.xlsx': workbook({ Data: rows }) };
    return (await compile(await load(diagram, { files }))).run();
  };
  expectNear((await play(ROWS)).signals.y, [1, 1.5, 2, 3, 4], 1e-12);
  expect(await refusal(play([...ROWS, [2, 5], [2, 6]]))).toContain(
    'log.xlsx:6: log: in sheet "Data", this is the third row at t = 2',
  );
});
