import { printParseErrorCode, visit } from 'jsonc-parser';
import { LIMITS } from '../language/limits.js';
import { quoted } from '../language/wording.js';
import { DiagramError, type Fault } from './faults.js';
import { positionInText, type Source } from './place.js';

const SYNTAX_FAULTS: Record<string, string> = {
  InvalidSymbol: 'this is not JSON; names and expressions go in straight double quotes',
  InvalidNumberFormat: 'this is not a JSON number',
  PropertyNameExpected: 'expected a name in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: 'expected the end of the file',
  UnexpectedEndOfComment: 'this comment is not closed',
  UnexpectedEndOfString: 'this text is not closed on its line',
  UnexpectedEndOfNumber: 'this number is not complete',
  InvalidEscapeCharacter: 'a backslash is written \\\\ in JSON',
};

export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' &&
  value !== null &&
  !Array.isArray(value) &&
  !ArrayBuffer.isView(value);

function colonsIn(text: string): number {
  let count = 0;
  for (let at = text.indexOf(':'); at >= 0; at = text.indexOf(':', at + 1)) count++;
  return count;
}

/** Makes objects inherit nothing, and counts the colons that the text must have had for them. */
function stripped(value: unknown, depth: number): number {
  if (typeof value === 'string') return colonsIn(value);
  if (typeof value !== 'object' || value === null) return 0;
  if (depth > LIMITS.nesting) return NaN;
  let colons = 0;
  if (Array.isArray(value)) {
    for (const part of value) colons += stripped(part, depth + 1);
    return colons;
  }
  const record = value as Record<string, unknown>;
  for (const key in record) colons += 1 + colonsIn(key) + stripped(record[key], depth + 1);
  Object.setPrototypeOf(record, null);
  return colons;
}

/** Parses JSON with comments and trailing commas, into objects that inherit nothing. */
export function parseJson(source: Source): unknown {
  const { text = '' } = source;
  try {
    // The built-in parser is quicker and lighter. A name given twice shows as a colon too many.
    const value: unknown = JSON.parse(text);
    if (!/\\u003a/i.test(text) && stripped(value, 1) === colonsIn(text)) return value;
  } catch {
    // The other parser knows comments, and the places of faults.
  }
  return parseLeniently(source);
}

function parseLeniently(source: Source): unknown {
  const faults: Fault[] = [];
  const root: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [root];
  let key = '';

  const report = (offset: number, message: string) =>
    faults.push({ ...positionInText(source, offset), message });
  const abandon = (offset: number, message: string) => {
    report(offset, message);
    throw new DiagramError(faults);
  };
  const add = (value: unknown) => {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    else parent[key] = value;
  };
  const begin = (container: (typeof open)[number], offset: number) => {
    if (open.length > LIMITS.nesting)
      abandon(offset, `brackets are nested over ${LIMITS.nesting} deep`);
    add(container);
    open.push(container);
  };

  visit(
    source.text ?? '',
    {
      onObjectBegin: (offset) => begin(Object.setPrototypeOf({}, null), offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onLiteralValue: add,
      onObjectProperty(name, offset) {
        key = name;
        if (!(name in open[open.length - 1])) return;
        const tell = faults.length < 20 ? report : abandon;
        tell(offset, `${quoted(name)} is given twice. Rename or remove one.`);
      },
      onError(code, offset) {
        abandon(
          offset,
          SYNTAX_FAULTS[printParseErrorCode(code)] ?? 'JSON allows no such character here',
        );
      },
    },
    { allowTrailingComma: true },
  );
  if (faults.length > 0) throw new DiagramError(faults);
  return root[0];
}
