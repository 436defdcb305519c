/** The statements in which a block that remembers writes its step. */
import { ExpressionError, refuse } from './errors.js';
import { parse } from './parse.js';
import type { Expression } from './syntax.js';

/** `text` is the line as it was written. */
export type Line = { text: string } & (
  | { kind: 'assign'; target: Expression; value: Expression }
  | { kind: 'if'; test: Expression; body: Line[]; otherwise: Line[] }
  | { kind: 'for'; name: string; from: Expression; to: Expression; body: Line[] }
  | { kind: 'announce'; event: string }
  | { kind: 'note' | 'return' | 'finish' }
);

const GOES_ON = /[-+*/\\?:,;=&|([]$/;

/** Runs `work`, and names the line in what it refuses. */
export function inLine<T>(text: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof ExpressionError) || error.message.startsWith('in "')) throw error;
    return refuse(`in "${text}": ${error.message}`);
  }
}

/** A line that ends in an operator or an open bracket goes on in the next. */
function linesIn(source: string): string[] {
  const lines: string[] = [];
  for (const line of source.split('\n').map((each) => each.trim())) {
    const last = lines.at(-1) ?? '';
    if (GOES_ON.test(last) && !last.startsWith('#')) lines[lines.length - 1] += ` ${line}`;
    else if (line !== '') lines.push(line);
  }
  return lines;
}

function rangeOf(text: string): { from: Expression; to: Expression } {
  const tree = parse(`range[${text}]`);
  const [part] = tree.kind === 'index' ? tree.subscripts : [];
  if (part?.kind !== 'range' || !part.from || !part.to) refuse('write a range such as 0:n');
  return { from: part.from, to: part.to };
}

export function parseLines(source: string): Line[] {
  const rest = linesIn(source).reverse();
  const body = (): Line[] => {
    const lines: Line[] = [];
    while (rest.length > 0 && !/^(end$|else\b)/.test(rest[rest.length - 1])) {
      const text = rest.pop() as string;
      lines.push(inLine(text, () => lineOf(text)));
    }
    return lines;
  };
  const closed = (lines: Line[]) => (rest.pop() === 'end' ? lines : refuse('this has no "end"'));
  const otherwise = (): Line[] => {
    const [, more] = /^else\s*(.*)$/.exec(rest.at(-1) ?? '') ?? [];
    if (more === undefined) return closed([]);
    rest.pop();
    return more.startsWith('if ') ? [inLine(more, () => lineOf(more))] : closed(body());
  };
  const lineOf = (text: string): Line => {
    if (text.startsWith('#')) return { kind: 'note', text: text.slice(1).trim() };
    if (text === 'return' || text === 'finish') return { kind: text, text };
    const [, word, tail] = /^(if|for|announce)\s+(.*)$/.exec(text) ?? [];
    if (word === 'announce') return { kind: word, text, event: tail };
    if (word === 'if')
      return { kind: word, text, test: parse(tail), body: body(), otherwise: otherwise() };
    if (word === 'for') {
      const [, name, range] = /^(\w+)\s+in\s+(.*)$/.exec(tail) ?? refuse('write "for i in 0:n"');
      return { kind: word, text, name, ...rangeOf(range), body: closed(body()) };
    }
    const sign = text.search(/(?<![=<>!])=(?!=)/);
    if (sign < 0) refuse('expected "name = value", if, for, announce, return or finish');
    const [target, value] = [text.slice(0, sign), text.slice(sign + 1)].map(parse);
    return { kind: 'assign', text, target, value };
  };
  const lines = body();
  return rest.length > 0 ? refuse(`"${rest.pop()}" has no "if" or "for" before it`) : lines;
}
