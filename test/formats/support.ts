import { deflateSync } from 'node:zlib';
import { strToU8, zipSync } from 'fflate';
import { expect } from 'vitest';
import { BlockError, readLog } from '../../src/index.js';

export const TIMED = { time: 'Time', columns: ['Flow'] };
export const UNTIMED = { period: 1, columns: ['Flow'] };

/** The log as plain lists. */
export function read(content, options) {
  const { times, values } = readLog({ name: 'log', bytes: Buffer.from(content) }, options);
  return { times: [...times], values: [...values] };
}

/** The line and the message with which a log is refused. */
export function faultOf(content, options) {
  let thrown;
  try {
    read(content, options);
  } catch (error) {
    thrown = error;
  }
  expect(thrown).toBeInstanceOf(BlockError);
  return `${thrown.where?.line ?? ''}: ${thrown.message}`;
}

const MAT_TYPES = new Map([
  [Int8Array, { type: 1, kind: 8 }],
  [Uint8Array, { type: 2, kind: 9 }],
  [Int16Array, { type: 3, kind: 10 }],
  [Uint16Array, { type: 4, kind: 11 }],
  [Int32Array, { type: 5, kind: 12 }],
  [Uint32Array, { type: 6, kind: 13 }],
  [Float32Array, { type: 7, kind: 7 }],
  [Float64Array, { type: 9, kind: 6 }],
  [BigInt64Array, { type: 12, kind: 14 }],
  [BigUint64Array, { type: 13, kind: 15 }],
]);

/**
 * A level 5 MAT file. A value is a list of numbers, or `{ data, sizes, flags }` with a typed array,
 * or `{ structs: [...] }`, or `{ cells: [...] }`.
 */
export function matFile(variables, { isPacked = false, isBig = false } = {}) {
  const raw = (array) => {
    const bytes = Buffer.from(array.slice().buffer);
    const size = array.BYTES_PER_ELEMENT;
    for (let at = 0; isBig && at < bytes.length; at += size)
      bytes.subarray(at, at + size).reverse();
    return bytes;
  };
  const element = (type, bytes) =>
    bytes.length > 0 && bytes.length <= 4
      ? Buffer.concat([raw(Uint32Array.of(type | (bytes.length << 16))), bytes], 8)
      : Buffer.concat(
          [raw(Uint32Array.of(type, bytes.length)), bytes],
          8 + ((bytes.length + 7) & ~7),
        );
  const numbers = (array) => element(MAT_TYPES.get(array.constructor).type, raw(array));
  const array = (flags, sizes, name, content) => {
    const opening = [Uint32Array.of(flags, 0), Int32Array.from(sizes)].map(numbers);
    return element(14, Buffer.concat([...opening, element(1, Buffer.from(name)), ...content]));
  };
  function matrix(value, name = '') {
    if (Array.isArray(value)) return matrix({ data: Float64Array.from(value) }, name);
    const { data, structs, cells } = value;
    const sizes = value.sizes ?? [(data ?? structs ?? cells).length, 1];
    if (data)
      return array(value.flags ?? MAT_TYPES.get(data.constructor).kind, sizes, name, [
        numbers(data),
      ]);
    if (cells)
      return array(
        1,
        sizes,
        name,
        cells.map((cell) => matrix(cell)),
      );
    const fields = Object.keys(structs[0]);
    return array(2, sizes, name, [
      numbers(Int32Array.of(32)),
      element(1, Buffer.from(fields.map((field) => field.padEnd(32, '\0')).join(''))),
      ...structs.flatMap((struct) => fields.map((field) => matrix(struct[field]))),
    ]);
  }
  const packed = (bytes) => [raw(Uint32Array.of(15, bytes.length)), bytes];
  return Buffer.concat([
    Buffer.from('MATLAB 5.0 MAT-file'.padEnd(124)),
    raw(Uint16Array.of(0x0100, 0x4d49)),
    ...Object.entries(variables).flatMap(([name, value]) =>
      isPacked ? packed(deflateSync(matrix(value, name))) : [matrix(value, name)],
    ),
  ]);
}

export const zipOf = (files, level = 6) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(Object.entries(files).map(([name, text]) => [name, strToU8(text)])),
      {
        level,
      },
    ),
  );

/** The numbers of the styles in `workbook`. */
export const STYLE = { date: 1, clock: 2, elapsed: 3, whole: 4, unit: 5 };

function cellXml(cell, address) {
  if (cell === null) return '';
  if (typeof cell === 'number') return `<c r="${address}"><v>${cell}</v></c>`;
  if (typeof cell === 'string')
    return `<c r="${address}" t="inlineStr"><is><t>${cell}</t></is></c>`;
  return `<c r="${address}" t="${cell.t ?? 'n'}" s="${cell.s ?? 0}">${cell.xml ?? `<v>${cell.v}</v>`}</c>`;
}

function sheetXml(rows) {
  if (typeof rows === 'string') return rows;
  const cellsXml = (cells, line) =>
    cells.map((cell, i) => cellXml(cell, String.fromCharCode(65 + i) + line)).join('');
  const body = rows.map((cells, i) =>
    cells ? `<row r="${i + 1}">${cellsXml(cells, i + 1)}</row>` : '',
  );
  return `<?xml version="1.0"?><worksheet><sheetData>${body.join('')}</sheetData></worksheet>`;
}

/** An .xlsx file. A sheet is its XML, or rows of cells, where null leaves a row or a cell out. */
export function workbook(sheets, { strings = '', is1904 = false, hidden = [], level } = {}) {
  const relations = (targets) =>
    `<Relationships>${targets
      .map(([type, path], i) => `<Relationship Id="r${i}" Type="x/${type}" Target="${path}"/>`)
      .join('')}</Relationships>`;
  const names = Object.keys(sheets);
  const listed = names.map(
    (name, i) =>
      `<sheet name="${name}" r:id="r${i}"${hidden.includes(name) ? ' state="hidden"' : ''}/>`,
  );
  return zipOf(
    {
      '_rels/.rels': relations([['officeDocument', 'xl/workbook.xml']]),
      'xl/workbook.xml': `<workbook><workbookPr date1904="${+is1904}"/><sheets>${listed.join('')}</sheets></workbook>`,
      'xl/_rels/workbook.xml.rels': relations([
        ...names.map((_, i) => ['worksheet', `/xl/sheet${i}.xml`]),
        ['styles', 'styles.xml'],
        ['sharedStrings', 'strings.xml'],
      ]),
      'xl/strings.xml': `<sst>${strings}</sst>`,
      'xl/styles.xml': `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd hh:mm:ss"/>
        <numFmt numFmtId="165" formatCode="[Red]0.0 &quot;ms&quot;"/></numFmts><cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
        <cellXfs>${[0, 164, 21, 46, 1, 165].map((id) => `<xf numFmtId="${id}"/>`).join('')}</cellXfs></styleSheet>`,
      ...Object.fromEntries(names.map((name, i) => [`xl/sheet${i}.xml`, sheetXml(sheets[name])])),
    },
    level,
  );
}
