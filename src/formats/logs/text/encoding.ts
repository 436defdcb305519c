import { decodeText } from '../../../diagram/text.js';

const ENCODINGS = [
  // For UTF-8 that a stray byte has spoilt.
  'utf-8',
  ...[1250, 1251, 1253, 1254, 1255, 1256, 1257, 1258, 874].map((page) => `windows-${page}`),
  ...['shift_jis', 'gbk', 'big5', 'euc-kr', 'macintosh'],
];
const HEAD_BYTES = 2 ** 18;

const plain = (text: string) => text.normalize('NFKC').toLowerCase();

/** Bytes do not tell their code page, but only in the right one do they spell the names sought. */
export function decodeLog(bytes: Uint8Array, names: readonly string[]): string {
  const words = names.flatMap((name) => plain(name).match(/\p{L}*[^ -~\s]\p{L}*/gu) ?? []);
  const spellsNames = (text: string) => {
    const head = plain(text.slice(0, HEAD_BYTES));
    return words.every((word) => head.includes(word));
  };
  const text = decodeText(bytes);
  if (spellsNames(text)) return text;
  const encoding = ENCODINGS.find((candidate) =>
    spellsNames(new TextDecoder(candidate).decode(bytes.subarray(0, HEAD_BYTES))),
  );
  return encoding ? new TextDecoder(encoding).decode(bytes) : text;
}
