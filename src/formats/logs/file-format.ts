/** Tells a file's format from its first bytes, whatever its name. */
/* eslint-disable no-control-regex -- signatures are made of control codes */
import { BlockError } from '../../diagram/faults.js';
import type { DataFile } from '../../diagram/files.js';
import { decodeText } from '../../diagram/text.js';

const HEAD_BYTES = 4096;

const AS_CSV = 'Export it as CSV.';
const AS_LEVEL_5 = "In MATLAB, save it again with '-v7'.";
const UNPACK = 'Unpack it first.';
const NO_LOG = 'A log is text, a MAT file or an .xlsx workbook.';

/** Type, rows, columns, whether complex, the name's length and the name, in either byte order. */
const LEVEL_4_LITTLE = /^[\0-4]\0\0\0[^]{8}[\0\x01]\0\0\0[\x02-@]\0\0\0[A-Za-z]\w*\0/;
const LEVEL_4_BIG = /^\0\0[\x03\x04][^]{9}\0\0\0[\0\x01]\0\0\0[\x02-@][A-Za-z]\w*\0/;

const UNREADABLE: readonly (readonly [RegExp, string, string])[] = [
  [/^MATLAB 7\.\d MAT-file/, 'a MAT file of version 7.3 (HDF5)', AS_LEVEL_5],
  [LEVEL_4_LITTLE, 'a MAT file of level 4', AS_LEVEL_5],
  [LEVEL_4_BIG, 'a MAT file of level 4', AS_LEVEL_5],
  [/^\x89HDF\r\n/, 'an HDF5 file', AS_CSV],
  [/^\xd0\xcf\x11\xe0/, 'an .xls workbook, or one with a password', 'Save it as .xlsx, with none.'],
  [/^TDS[mh][^]\0/, 'a TDMS file', AS_CSV],
  [/^(?:MDF|UnFinMF) +\d\.\d/, 'an MDF file', AS_CSV],
  [/^PAR1\x15/, 'a Parquet file', AS_CSV],
  [/^\x93NUMPY/, 'a NumPy array', AS_CSV],
  [/^SQLite format 3\0/, 'an SQLite database', AS_CSV],
  [/^RIFF[^]{4}WAVE/, 'a WAV file', AS_CSV],
  [/^\x1f\x8b/, 'a gzip archive', UNPACK],
  [/^(?:7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|\x28\xb5\x2f\xfd)/, 'an archive', UNPACK],
  [/^\x89PNG/, 'a PNG image', NO_LOG],
  [/^\xff\xd8\xff/, 'a JPEG image', NO_LOG],
  [/^(?:GIF8[79]a|II\*\0|MM\0\*|BM[^]{4}\0{4}|RIFF[^]{4}WEBP)/, 'an image', NO_LOG],
  [/^%PDF-\d/, 'a PDF document', NO_LOG],
];

/** A fault of a file as a whole. */
export const unreadable = ({ name }: DataFile, message: string) =>
  new BlockError(message, { file: name, line: 1 });

/** Bytes that are no text decode to control codes, or else, as UTF-16, to hardly any ASCII. */
function isBinary(head: Uint8Array): boolean {
  // A card that lost power leaves zeros after its log, and a serial line frames it in STX and ETX.
  const text = decodeText(head).replace(/(?<=\n)\0+$/, '');
  const codes = text.match(/[\0\x01\x04-\x08\x0e-\x19\p{Co}]/gu)?.length ?? 0;
  const ascii = text.match(/[\t-\r -~]/g)?.length ?? 0;
  return codes > Math.max(1, text.length / 50) || (text.length > 50 && ascii < text.length / 10);
}

export function formatOf(file: DataFile): 'text' | 'mat' | 'workbook' {
  const head = file.bytes.subarray(0, HEAD_BYTES);
  const opening = String.fromCharCode(...head.subarray(0, 128));
  if (/^MATLAB 5\.0 MAT-file|^[^]{124}(?:\0\x01IM|\x01\0MI)/.test(opening)) return 'mat';
  if (/^PK(?:\x03\x04|\x05\x06)/.test(opening)) return 'workbook';
  const [, kind, advice] = UNREADABLE.find(([signature]) => signature.test(opening)) ?? [];
  if (kind) throw unreadable(file, `this is ${kind}, which cannot be read. ${advice}`);
  if (isBinary(head)) throw unreadable(file, `this is a binary file of unknown kind. ${NO_LOG}`);
  return 'text';
}
