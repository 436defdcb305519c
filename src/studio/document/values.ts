/** Between a value in JSON and the text of its field, where matrices read as in MATLAB. */

export const LIST = 'list of numbers';
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const isNumber = (text: string) => NUMBER.test(text) && Number.isFinite(Number(text));

/** A member of a list ends at a comma, unless that is in quotes or brackets, as in `data(:,2)`. */
const MEMBER = /\s*"(?:[^"\\]|\\.)*"\s*(?=,|$)|(?:\([^()]*\)|\[[^[\]]*\]|[^,])+/g;

/** Bare digits are a number, which is how a log's column is chosen by its place. */
function membersOf(text: string): unknown[] {
  const members = (text.match(MEMBER) ?? []).map((member) => member.trim()).filter(Boolean);
  return members.map((member) => (/^(\d+|".*")$/.test(member) ? jsonOrText(member) : member));
}

function memberText(member: unknown): string {
  const readsBack = membersOf(`${member}, )]`)[0] === member;
  return readsBack ? `${member}` : JSON.stringify(member);
}

function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}

export function fieldText(value: unknown, kind = ''): string {
  if (value === undefined || value === null) return '';
  if (!Array.isArray(value)) return typeof value === 'object' ? JSON.stringify(value) : `${value}`;
  if (kind === 'list of texts') return value.map(memberText).join(', ');
  const rows = value.map((row) => [row].flat().map((element) => fieldText(element)));
  return `[${rows.map((row) => row.join(', ')).join(kind === LIST ? ', ' : '; ')}]`;
}

function numberRows(text: string): number[][] | undefined {
  const [, inside] = /^\[([^[\]]*)\]$/.exec(text) ?? [];
  const rows = inside?.split(';').map((row) => row.trim().split(/\s*,\s*|\s+/));
  return rows?.flat().every(isNumber) ? rows.map((row) => row.map(Number)) : undefined;
}

/** Undefined for an empty field. What is not plain numbers is an expression, and stays text. */
export function fieldValue(typed: string, kind = ''): unknown {
  const text = typed.trim();
  if (text === '') return undefined;
  if (kind === 'text' || kind === 'file name') return typed;
  if (kind === 'list of texts') return membersOf(text);
  if (isNumber(text)) return Number(text);
  const rows = numberRows(text);
  if (rows) {
    const isList = rows.every((row) => row.length === 1) || (kind === LIST && rows.length === 1);
    return isList ? rows.flat() : rows;
  }
  return /^(\[\s*\[|\{)/.test(text) ? jsonOrText(text) : text;
}

/** The value at `position`, from -1 to 1, of a slider that spans a decade each side of `middle`. */
export function slidValue(middle: number, position: number, isWhole: boolean): number {
  if (position === 0) return middle;
  const value = middle === 0 ? position * (isWhole ? 10 : 1) : middle * 10 ** position;
  return isWhole ? Math.round(value) : Number(value.toPrecision(3));
}
