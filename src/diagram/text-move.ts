/** Takes a member out of JSON text and puts it in elsewhere, as written and with its comments. */
import { createScanner, findNodeAtLocation, parseTree, type Node } from 'jsonc-parser';
import {
  commaAfter,
  editJson,
  endOf,
  indentAt,
  splice,
  withEndings,
  type JsonPath,
} from './text-edit.js';

export interface Clipping {
  /** The comments before it. An empty one is a blank line. */
  readonly above: readonly string[];
  /** The text of its value. */
  readonly value: string;
  /** The comments after it, on its last line. */
  readonly beside: readonly string[];
}

export const treeOf = (text: string) => parseTree(text, [], { allowTrailingComma: true }) as Node;
export const nodeAt = (text: string, path: JsonPath) => findNodeAtLocation(treeOf(text), [...path]);

const isBreak = (token: string) => /^[\r\n]/.test(token);
const isComment = (token: string) => token.startsWith('/');

/** The spaces, line breaks and comments that begin at `offset`. */
function triviaAt(text: string, offset: number): string[] {
  const scanner = createScanner(text);
  const tokens: string[] = [];
  for (scanner.setPosition(offset); ;) {
    scanner.scan();
    const token = text.slice(scanner.getTokenOffset(), scanner.getPosition());
    if (!/^[\s/]/.test(token)) return tokens;
    tokens.push(token);
  }
}

/** The trivia from `offset` to the end of its line, or undefined if more JSON comes first. */
function restOfLine(text: string, offset: number): string[] | undefined {
  const tokens = triviaAt(text, offset);
  const end = tokens.findIndex(isBreak);
  return end < 0 ? undefined : tokens.slice(0, end);
}

/** Where a member ends with its comma and the comments beside it, or else the opening bracket. */
function reachOf(text: string, parent: Node, member: Node | undefined): number {
  const end = member ? commaAfter(text, member) + 1 || endOf(member) : parent.offset + 1;
  return end + (restOfLine(text, end)?.join('').length ?? 0);
}

function locate(text: string, path: JsonPath) {
  const value = nodeAt(text, path) as Node;
  const member = value.parent?.type === 'property' ? value.parent : value;
  const parent = member.parent as Node;
  const siblings = parent.children ?? [];
  const index = siblings.indexOf(member);
  const [from, to] = [siblings[index - 1], member].map((each) => reachOf(text, parent, each));
  return { value, member, index, previous: siblings[index - 1], from, to };
}

/** The place of a member among its siblings, as written. */
export const indexAt = (text: string, path: JsonPath) => locate(text, path).index;

export function clippingAt(text: string, path: JsonPath): Clipping {
  const { value, member, from, to } = locate(text, path);
  const commentsAt = (offset: number) => triviaAt(text, offset).filter(isComment);
  const above = triviaAt(text, from)
    .filter((token) => isBreak(token) || isComment(token))
    .flatMap((token, index, all) =>
      isComment(token) ? [token] : isBreak(all[index - 1] ?? '') ? [''] : [],
    );
  const [key] = member === value ? [] : (member.children ?? []);
  const aroundColon = key
    ? [endOf(key), (member.colonOffset ?? 0) + 1].flatMap((offset) => commentsAt(offset))
    : [];
  const comma = commaAfter(text, member);
  const beforeComma = comma < 0 ? [] : commentsAt(endOf(member));
  return {
    above: [...above, ...aroundColon, ...beforeComma],
    value: text.slice(value.offset, endOf(value)),
    beside: triviaAt(text.slice(0, to), comma + 1 || endOf(member)).filter(isComment),
  };
}

/** Removes all that `clippingAt` gives. */
export function withoutClipping(text: string, path: JsonPath): string {
  const { member, previous, from, to } = locate(text, path);
  const lead = text.slice(from, member.offset);
  // What follows on the same line takes its place, or a comment before it would swallow that.
  const isReplaced = !restOfLine(text, to) && (isBreak(lead) || !previous);
  const kept = isBreak(lead) ? `\n${indentAt(text, member.offset)}` : /^ */.exec(lead)?.[0];
  const cut = isReplaced
    ? text.slice(0, from) + withEndings(text, kept ?? '') + text.slice(to).trimStart()
    : splice(text, from, to);
  const comma = previous && commaAfter(text, member) < 0 ? commaAfter(text, previous) : -1;
  return comma < 0 ? cut : splice(cut, comma, comma + 1);
}

/** Inserts at `path`, whose last step is a free key or a place in a list. `index` places a key. */
export function withClipping(
  text: string,
  path: JsonPath,
  { above, value, beside }: Clipping,
  index = Infinity,
): string {
  const [home, key] = [path.slice(0, -1), path[path.length - 1]];
  const isKeyed = typeof key === 'string';
  const filled = nodeAt(text, home) ? text : editJson(text, home, isKeyed ? {} : []);
  const parent = nodeAt(filled, home) as Node;
  const siblings = parent.children ?? [];
  const place = Math.min(isKeyed ? index : key, siblings.length);
  const [previous, next] = [siblings[place - 1], siblings[place]];
  const at = reachOf(filled, parent, previous);
  const lacksComma = previous && commaAfter(filled, previous) < 0;
  const label = isKeyed ? `${JSON.stringify(key)}: ` : '';
  const member = label + value + (next || (previous && !lacksComma) ? ',' : '');

  const outer = indentAt(filled, parent.offset);
  const spread = siblings.find(({ offset }) => filled.slice(parent.offset, offset).includes('\n'));
  const indent = spread ? indentAt(filled, spread.offset) : `${outer}  `;
  const endsLine = restOfLine(filled, at) !== undefined;
  const lines = [...above, [member, ...beside].join(' ')].map((line) => line && indent + line);
  const isBare = endOf(parent) === parent.offset + 2 && (isKeyed || value.startsWith('{'));
  const onItsOwn = () => `\n${lines.join('\n')}${endsLine ? '' : `\n${next ? indent : outer}`}`;
  const isPadded = filled[at] === ' ';
  const inLine = previous || isPadded ? ` ${member}` : `${member}${next ? ' ' : ''}`;
  const isAlone = endsLine || isBare || above.length + beside.length > 0;
  const insert = isAlone ? onItsOwn() : inLine + (isPadded && !previous && !next ? ' ' : '');
  const rest = isAlone && !endsLine ? filled.slice(at).trimStart() : filled.slice(at);
  const inserted = filled.slice(0, at) + withEndings(text, insert.replaceAll('\r\n', '\n'));
  const whole = inserted + (isAlone || previous || next ? rest : rest.trimStart());
  return lacksComma ? splice(whole, endOf(previous), endOf(previous), ',') : whole;
}
