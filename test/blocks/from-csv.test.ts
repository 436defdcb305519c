import { join } from 'node:path';
import { expect, test } from 'vitest';
import { compile, load, readLog } from '../../src/index.js';
import { ADAPTIVE_SOLVERS, diagramOf, expectNear, flat, folderWith, refusal } from '../support.js';

async function play(content, settings = {}, simulation = {}) {
  const log = { type: 'from-csv', file: 'log.csv', time: 'Time', columns: ['Flow'], ...settings };
  const diagram = diagramOf({
    blocks: { log, total: { type: 'integrator' } },
    wires: ['log -> total'],
    outputs: { y: 'log.y', area: 'total.y' },
    simulation: { stop: 2, outputStep: 0.5, ...simulation },
  });
  const folder = folderWith({ 'log.csv': content, 'diagram.json': diagram });
  return (await compile(await load(join(folder, 'diagram.json')))).run();
}

const CLEAN = 'Time,Flow\n0,0.5\n1,1.5\n2,0.5\n';
const UNTIMED = { time: undefined, period: 1 };
const stamped = (...times) =>
  `Time;Flow\n${times.map((time, i) => `${time};${0.5 + (i % 2)}\n`).join('')}`;

test.each([
  ['nothing odd', CLEAN],
  [
    "a European spreadsheet's habits",
    '\ufeffRig 4, run\r\nTIME;FLOW\r\n0;0,5\r\n\r\n1;1,5\r\n2;0,5',
  ],
  ['tabs in UTF-16', Buffer.from(`\ufeff${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
  [
    'a Windows code page',
    Buffer.from(CLEAN.replace('Flow', 'Größe'), 'latin1'),
    { columns: ['größe'] },
  ],
  [
    'Cyrillic in Windows-1251',
    Buffer.from(CLEAN.replace('Flow', '\xd2\xee\xea'), 'latin1'),
    { columns: ['Ток'] },
  ],
  ['carriage returns alone', CLEAN.replaceAll('\n', '\r')],
  ['trailing separators', CLEAN.replaceAll('\n', ',,\n,,,\n')],
  ['units and spaces in headings', CLEAN.replace('Time,Flow', ' time [s] , FLOW  (l/min) ')],
  ['units after commas', 'Time, s;Flow, l/min\n0;0,5\n1;1,5\n2;0,5'],
  ['a row of units', CLEAN.replace('\n', '\ns,1/min\n')],
  ['a declared separator', `sep=|\n${CLEAN.replaceAll(',', '|')}`],
  ['comments', `# Time, Flow and more\n# ${CLEAN.replace('1,', '% valve, opened\n1,')}# end`],
  ['settings above the header', `Flow,3\nTime,12:00\n\n${CLEAN}`, UNTIMED],
  ['a title with a stray quote', `"Rig 4, 2 inch\n${CLEAN}`],
  ['quoted cells', 'Note,"Time","Flow"\n"a, ""b""\nc",0,"0,5"\n2" pipe,1, "1,5" \n,2,"0,5"'],
  ['a repeated header', CLEAN.replace('2,', 'Time,Flow\n2,')],
  ['t beside T', CLEAN.replace('Time,Flow', 't (s),T (K)'), { time: 't', columns: ['T'] }],
  ['exponents', 'Time;Flow\n0;5,0E-01\n+1;15e-1\n2;,5'],
  ['one column', 'Flow\n0,5\n1,5\n0,5\n', UNTIMED],
  ['milliseconds', 'Time (ms),Flow\n0,.5\n1000,1.5\n2000,.5', { timeScale: 0.001 }],
  ['Unix times', stamped(1700000000, 1700000001, 1700000002), { start: 0 }],
  [
    'a new year',
    stamped('2023-12-31T23:59:59.1Z', '2024-01-01T00:00:00.1Z', '2024-01-01 00:00:01.100'),
  ],
  [
    'summer time',
    stamped('2024-03-31T01:59:59+01:00', '2024-03-31T03:00:00+02:00', '2024-03-31T01:00:01Z'),
  ],
  ['German dates', stamped('01.02.2024 23:59:59', '02.02.2024 00:00:00', '02.02.2024 00:00:01')],
  [
    'one day, in either order',
    stamped('1/2/24 11:59:59 AM', '1/2/24 12:00:00 PM', '1/2/24 12:00:01 PM'),
  ],
  ['named months', stamped('29-Feb-2024 23:59:59', '01-Mar-2024 00:00:00', '01-Mar-2024 00:00:01')],
  ['days', stamped('1/2/2024', '2/2/2024', '3/2/2024'), { dateOrder: 'dmy', timeScale: '1/86400' }],
  [
    'a date that settles the order',
    stamped('1/11/2024', '1/12/2024', '1/13/2024'),
    { timeScale: '1/86400' },
  ],
  ['times of day', stamped('9:59:59,5', '10:00:00,5', '10:00:01,5')],
  ['minutes and seconds', stamped('00:59.0', '01:00.0', '01:01.0')],
  [
    'a column of dates',
    'Date,Time,Flow\n2024-01-01,23:59:59,.5\n2024-01-02,0:00:00,1.5\n2024-01-02,0:00:01,.5',
  ],
])("a log with %s gives the clean file's result", async (_, content, settings) => {
  const { signals, warnings } = await play(content, settings);
  expectNear(signals.y, [0.5, 1, 1.5, 1, 0.5], 1e-12);
  expect(warnings).toEqual([]);
});

test.each([
  ['Time;Flow\n0;1.234\n2;0,5', {}, 1234],
  ['Time;Flow\n0;1,234\n2;0,5', {}, 1.234],
  ['Time;Flow\n0;1,234\n2;1', { decimal: 'point' }, 1234],
  ['Time;Flow\n0;−1\u00a0234,5\n2;1', {}, -1234.5],
  ['Time,Flow\n0,1.234\n2,1', {}, 1.234],
  ['Time,Flow\n0,"1,234.5"\n2,1', {}, 1234.5],
  ['Time,Flow\n0,TRUE\n2,FALSE', {}, 1],
])('the first value of %j with %j is %d', async (content, settings, value) => {
  expect((await play(content, settings)).signals.y[0]).toBe(value);
});

test.each([
  ['Time,Flow\n0,1\n2,1\n1,1\n', 4, 'backwards, from "2" to "1"'],
  ['Time,Flow\n0,1\n0,2\n0,3\n', 4, 'give "period"'],
  ['Time;Flow\n0;1\n1;1,234\n', 3, '"point" for 1234 or "comma" for 1.234'],
  ['Time;Flow\n0;1.234\n', 2, 'Set "decimal"'],
  ['Time;Flow\n0;0.5\n1;0,5\n', 3, 'does not fit the decimal point'],
  ['Time,Flow\n0,0,5\n', 2, '3 cells, but the header has 2'],
  ['Time,Flow,Note\n0,1,"a\nb"\n1,0x1F,\n', 4, '"0x1F" in column "Flow" is not a number'],
  ['Time,Flow\n0,1e999\n', 2, 'is not a number'],
  ['Flow,Time\n1,0\n#DIV/0!,1\n', 3, 'is not a number'],
  ['Time,Flow\n0,1\nTotal,1\n', 3, '"Total" in column "Time"'],
  ['Time,Flow\n0,1\n1,\n', 3, 'Set "missing"'],
  ['Time,Flow\n0,1\n,1\n', 3, 'no time'],
  ['Time,Flow,Level\n0,1.25,2\n1,1.', 3, 'ends in the middle'],
  ['Rig 4\nTime,Flwo\n0,1\n', 2, 'Did you mean "Flwo"?'],
  ['Time,Flow (l/s),Flow (gpm)\n0,1,2\n', 1, 'fits both'],
  ['Time (ms),Flow\n0,1\n', 1, 'Set "timeScale" to 0.001'],
  ['Time,Flow\n[min],[l]\n0,1\n', 2, 'Set "timeScale" to 60'],
  [stamped('12:30', '12:31'), 2, 'hours and minutes'],
  [stamped('1/2/2024', '2/2/2024'), 3, 'Set "dateOrder" to "dmy" or "mdy"'],
  [stamped('2023-02-28', '2023-02-29'), 3, 'not a valid date'],
  [stamped(45352.5, 45352.5001), 1, 'Set "timeScale" to 86400'],
  ['Time,Flow\n', 1, 'no rows of data'],
  ['0,1\n1,2\n', 1, 'no row of headings'],
  ['', 1, 'no row of headings'],
  ['PK\x03\x04\x14\0', 1, 'Save a workbook as CSV'],
])('%j is refused at line %i', async (content, line, words) => {
  const message = await refusal(play(content));
  expect(message).toContain(`log.csv:${line}: log: `);
  expect(message).toContain(words);
});

test.each([
  [{ period: 1 }, 'one of "time"'],
  [{ time: undefined }, 'one of "time"'],
  [{ columns: [] }, 'name a column'],
  [{ columns: ['time'] }, 'are one column'],
])('the settings %j are refused', async (settings, words) => {
  expect(await refusal(play(CLEAN, settings))).toContain(words);
});

test.each([
  ['linear', [1, 0, 1, 1, 1, 2, 2, 3, 3, 3]],
  ['hold', [1, 0, 1, 0, 1, 0, 1, 3, 3, 3]],
])('skipped cells leave each column to its own times, with %s', async (interpolate, expected) => {
  const content = 'Time,Flow,Level\n0,0,\n0.5,NaN,\n1,#N/A,1\n1.5,3,\n2,,3\n';
  const settings = { columns: ['Level', 'Flow'], missing: 'skip', interpolate };
  expectNear((await play(content, settings)).signals.y, expected, 1e-12);
});

test('a column without any number is refused even if gaps are skipped', async () => {
  expect(await refusal(play('Time,Flow\n0,\n', { missing: 'skip' }))).toContain('no numbers');
});

test('beyond its ends a log holds, with warnings that can be turned off', async () => {
  const run = (outside) => play('Time,Flow\n3,1\n4,2\n', { outside }, { stop: 8, outputStep: 4 });
  const [warned, quiet] = [await run('warn'), await run('hold')];
  expect(flat(warned.signals.y)).toEqual([1, 2, 2]);
  expect(JSON.stringify(warned.warnings)).toMatch(/begins at t = 3.*ends at t = 4/);
  expect(quiet.warnings).toEqual([]);
});

test('n rows cover n periods without a warning', async () => {
  expect((await play(CLEAN, UNTIMED, { stop: 3 })).warnings).toEqual([]);
});

test.each(ADAPTIVE_SOLVERS)('%s misses no row of an uneven log with a jump', async (solver) => {
  const content = 'Time,Flow\n0,0\n50,0\n50.001,1000\n50.003,0\n99,0\n99,2\n100,2\n';
  for (const [interpolate, area] of Object.entries({ linear: 3.5, hold: 4 })) {
    const { signals } = await play(
      content,
      { interpolate },
      { solver, stop: 100, outputStep: 100 },
    );
    expectNear(signals.area, [0, area], 1e-7);
  }
});

test('a long log is read whole, and only once', () => {
  const rows = Array.from({ length: 200_000 }, (_, i) => `${i},"${i % 7}"\n`);
  const file = { name: 'long.csv', bytes: Buffer.from(`Time,Flow\n${rows.join('')}`) };
  const read = (start) => readLog(file, { time: 'Time', columns: ['Flow'], start });
  const log = read();
  expect([log.times.length, log.values.at(-1)]).toEqual([200_000, 199_999 % 7]);
  file.bytes.fill(0);
  log.values.fill(-1);
  const again = read(5);
  expect([again.times[0], again.values.at(-1)]).toEqual([5, 199_999 % 7]);
});
