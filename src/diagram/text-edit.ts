/** Changes one value in JSON text, and leaves every other character, comments too, as it was. */
import { createScanner, findNodeAtLocation, parseTree, type Node } from 'jsonc-parser';
import { isRecord } from './json.js';

export type JsonPath = readonly (string | number)[];

const WIDTH = 100;

const listOf = (value: unknown) =>
  Array.isArray(value) || ArrayBuffer.isView(value) ? Array.from(value as unknown[]) : undefined;

/** JSON as a person would lay it out: on one line where that fits. */
export function formatJson(value: unknown, indent = '', used = 0): string {
  // JSON has no infinity, but the equation language has.
  if (typeof value === 'number' && !Number.isFinite(value))
    return JSON.stringify(String(value).replace('Infinity', 'inf').toLowerCase());
  const list = listOf(value);
  if (!list && !isRecord(value)) return JSON.stringify(value ?? null);
  const entries = list
    ? list.map((item) => ['', item] as const)
    : Object.entries(value as object)
        .filter(([, item]) => item !== undefined)
        .map(([key, item]) => [`${JSON.stringify(key)}: `, item] as const);
  const inner = `${indent}  `;
  const parts = entries.map(([key, item]) => key + formatJson(item, inner, key.length));
  const [open, close] = list ? '[]' : '{}';
  const line =
    list || parts.length === 0 ? open + parts.join(', ') + close : `{ ${parts.join(', ')} }`;
  if (indent.length + used + line.length < WIDTH && !line.includes('\n')) return line;
  return `${open}\n${parts.map((part) => inner + part).join(',\n')}\n${indent}${close}`;
}

export const endOf = (node: Node) => node.offset + node.length;
export const splice = (text: string, from: number, to: number, insert = '') =>
  text.slice(0, from) + insert + text.slice(to);
const lineStart = (text: string, offset: number) => text.lastIndexOf('\n', offset - 1) + 1;
export const indentAt = (text: string, offset: number) =>
  /^[ \t]*/.exec(text.slice(lineStart(text, offset), offset))?.[0] ?? '';
export const withEndings = (text: string, insert: string) =>
  text.includes('\r\n') ? insert.replaceAll('\n', '\r\n') : insert;

/** The offset of the comma after a member, or -1. */
export function commaAfter(text: string, member: Node): number {
  const scanner = createScanner(text, true);
  scanner.setPosition(endOf(member));
  scanner.scan();
  return text[scanner.getTokenOffset()] === ',' ? scanner.getTokenOffset() : -1;
}

function withoutMember(text: string, member: Node): string {
  const comma = commaAfter(text, member);
  const siblings = member.parent?.children ?? [];
  const previous = siblings[siblings.indexOf(member) - 1];
  let edited = comma < 0 ? text : splice(text, comma, comma + 1);
  const [before] = /(\r?\n)?[ \t]*$/.exec(
    text.slice(Math.max(0, lineStart(text, member.offset) - 2), member.offset),
  ) ?? [''];
  const isAlone = before.includes('\n') && /^[ \t]*\r?\n/.test(edited.slice(endOf(member)));
  edited = splice(
    edited,
    member.offset - (isAlone || !before.includes('\n') ? before.length : 0),
    endOf(member),
  );
  return comma < 0 && previous
    ? splice(edited, commaAfter(text, previous), commaAfter(text, previous) + 1)
    : edited;
}

function withMember(text: string, parent: Node, key: string | number, value: unknown): string {
  const label = parent.type === 'object' ? `${JSON.stringify(String(key))}: ` : '';
  const last = parent.children?.at(-1);
  const close = endOf(parent) - 1;
  const outer = indentAt(text, parent.offset);
  const isSpread = text.slice(parent.offset, close).includes('\n');
  const indent =
    last && lineStart(text, last.offset) > parent.offset
      ? indentAt(text, last.offset)
      : `${outer}  `;
  const member = label + formatJson(value, indent, label.length);
  const filled = text.slice(0, close).trimEnd().length;
  const insert =
    isSpread || !last ? `\n${indent}${member}${isSpread ? '' : `\n${outer}`}` : ` ${member}`;
  const edited = splice(text, filled, filled, withEndings(text, insert));
  return last && commaAfter(text, last) < 0
    ? splice(edited, endOf(last), endOf(last), ',')
    : edited;
}

/**
 * Sets the value at `path`, or removes it if `value` is undefined. An index past a list's end
 * appends.
 */
export function editJson(text: string, path: JsonPath, value: unknown): string {
  const root = parseTree(text, [], { allowTrailingComma: true });
  const node = root && findNodeAtLocation(root, [...path]);
  if (node && value === undefined)
    return withoutMember(text, node.parent?.type === 'property' ? node.parent : node);
  if (value === undefined) return text;
  if (node) {
    const indent = indentAt(text, node.offset);
    const used = node.offset - lineStart(text, node.offset) - indent.length;
    return splice(
      text,
      node.offset,
      endOf(node),
      withEndings(text, formatJson(value, indent, used)),
    );
  }
  const key = path.at(-1);
  if (!root || key === undefined) return formatJson(value);
  const parent = findNodeAtLocation(root, path.slice(0, -1));
  const kind = typeof key === 'number' ? 'array' : 'object';
  if (parent?.type === kind) return withMember(text, parent, key, value);
  if (parent)
    throw new RangeError(`${path.slice(0, -1).join('.') || 'the text'} is not an ${kind}`);
  return editJson(editJson(text, path.slice(0, -1), kind === 'array' ? [] : {}), path, value);
}
