/** Typesets an expression of the equation language. */
import type { Expression, Subscript } from '../../../language/syntax.js';
import { SMALLEST } from '../lettering.js';
import { fenced, fraction, gap, glyphs, radical, row, table, type Box } from './boxes.js';
import { withSubscript, withSuperscript } from './boxes.js';
import { isSymbol, nameBox, numberBox } from './names.js';

export interface Style {
  size: number;
  /** Keeps to one line: fractions have a slash, and a matrix has semicolons. */
  isInline?: boolean;
}

export const DISPLAY: Style = { size: 14 };
export const INLINE: Style = { size: 14, isInline: true };
const SCRIPT: Style = { size: SMALLEST, isInline: true };

type Node<Kind> = Extract<Expression, { kind: Kind }>;

/** How tightly things bind, from the loosest. */
const [CHOICE, OR, AND, TEST, SUM, PRODUCT, POWER, ATOM] = [0, 1, 2, 3, 4, 5, 6, 7];
const BINDING: Record<string, number> = {
  ...{ '||': OR, '&&': AND, '+': SUM, '-': SUM, '^': POWER, '.^': POWER },
  ...{ '*': PRODUCT, '.*': PRODUCT, '/': PRODUCT, './': PRODUCT, '\\': PRODUCT },
};
const SIGNS: Record<string, string> = {
  ...{ '-': '−', '<=': '≤', '>=': '≥', '!=': '≠', '==': '=', '||': 'or', '&&': 'and' },
};

function bindingOf(node: Expression): number {
  if (node.kind === 'conditional') return CHOICE;
  if (node.kind === 'chain') return BINDING[node.links[0].operator] ?? TEST;
  if (node.kind === 'unary') return node.operator === "'" ? POWER : SUM;
  return node.kind === 'number' && node.value < 0 ? SUM : ATOM;
}

const roman = (text: string, { size }: Style) => glyphs(text, 'roman', size);

export const operator = (sign: string, style: Style) => {
  const space = gap(style === SCRIPT && sign.length === 1 ? 0.5 : 3.5);
  return row(space, roman(sign, style), space);
};

const joined = (boxes: Box[], between: Box) =>
  row(...boxes.flatMap((box, i) => (i > 0 ? [between, box] : [box])));

const listed = (boxes: Box[], style: Style, sign = ',') =>
  joined(boxes, row(roman(sign, style), gap(3)));

const bound = (node: Expression, least: number, style: Style) =>
  bindingOf(node) < least ? fenced('(', typeset(node, style), ')') : typeset(node, style);

/** The node that stands at one end of `node`, unless a bracket does. */
function endOf(node: Expression, end: 'first' | 'last'): Expression | undefined {
  if (node.kind === 'unary' && node.operator === "'") return endOf(node.operand, end);
  if (node.kind === 'index') return endOf(node.target, end);
  if (bindingOf(node) < PRODUCT) return undefined;
  if (node.kind !== 'chain') return node;
  const isFirst = end === 'first' || bindingOf(node) === POWER;
  return endOf(isFirst ? node.first : node.links[node.links.length - 1].operand, end);
}

const isWord = (node?: Expression) => node?.kind === 'name' && !isSymbol(node.name);

const dotIn = (style: Style) => row(gap(1.5), roman('·', style), gap(1.5));

const isSolve = (node: Expression) =>
  node.kind === 'chain' && node.links.some(({ operator: sign }) => sign === '\\');

/** Symbols stand side by side. A word, or a number that is not first, needs a dot. */
function factors(nodes: Expression[], style: Style): Box {
  const boxes = nodes.flatMap((node, i) => {
    const isSigned = i === 0 && bindingOf(node) === SUM && node.kind !== 'chain';
    const box = bound(node, isSigned ? SUM : isSolve(node) ? POWER : PRODUCT, style);
    if (i === 0) return [box];
    const before = isSigned ? node : nodes[i - 1];
    const [left, right] = [
      endOf(before.kind === 'unary' ? before.operand : before, 'last'),
      endOf(node, 'first'),
    ];
    const hasDot = right?.kind === 'number' || isWord(right) || isWord(left);
    return [hasDot ? dotIn(style) : gap(1.8), box];
  });
  return row(...boxes);
}

function product({ first, links }: Node<'chain'>, style: Style): Box {
  const parts: Box[] = [];
  const add = (box: Box) => parts.push(...(parts.length > 0 ? [dotIn(style)] : []), box);
  let run = [first];
  for (const { operator: sign, operand } of links) {
    if (sign.endsWith('*')) {
      run.push(operand);
      continue;
    }
    const level = { ...style, isInline: true };
    if (sign !== '\\' && !style.isInline && run.length > 0) {
      const top = run.length === 1 ? typeset(run[0], level) : factors(run, level);
      add(fraction(top, typeset(operand, level), style.size));
    } else {
      if (run.length > 0) add(factors(run, style));
      parts.push(roman(sign.replace('.', ''), style), bound(operand, POWER, style));
    }
    run = [];
  }
  if (run.length > 0) add(factors(run, style));
  return row(...parts);
}

function chain(node: Node<'chain'>, style: Style): Box {
  const binding = bindingOf(node);
  if (binding === PRODUCT) return product(node, style);
  if (binding === POWER)
    return withSuperscript(bound(node.first, ATOM, style), typeset(node.links[0].operand, SCRIPT));
  const rest = node.links.flatMap(({ operator: sign, operand }) => [
    operator(SIGNS[sign] ?? sign, style),
    bound(operand, binding + 1, style),
  ]);
  return row(bound(node.first, binding, style), ...rest);
}

function unary({ operator: sign, operand }: Node<'unary'>, style: Style): Box {
  if (sign === "'") return withSuperscript(bound(operand, ATOM, style), roman('T', SCRIPT));
  const lead = sign === '!' ? row(roman('not', style), gap(3)) : roman(SIGNS[sign] ?? sign, style);
  return row(lead, bound(operand, sign === '!' ? POWER : PRODUCT, style));
}

function call({ name, args }: Node<'call'>, style: Style): Box {
  const inside = () =>
    listed(
      args.map((arg) => typeset(arg, style)),
      style,
    );
  const power = (script: string) =>
    withSuperscript(bound(args[0], ATOM, style), roman(script, SCRIPT));
  if (args.length === 1 && name === 'sqrt') return radical(inside());
  if (args.length === 1 && name === 'abs') return fenced('|', inside(), '|');
  if (args.length === 1 && name === 'norm') return fenced('‖', inside(), '‖');
  if (args.length === 1 && name === 'inv') return power('−1');
  if (args.length === 1 && name === 'pinv') return power('+');
  if (args.length === 1 && name === 'exp' && style !== SCRIPT)
    return withSuperscript(roman('e', style), typeset(args[0], SCRIPT));
  return row(nameBox(name, style.size), gap(0.5), fenced('(', inside(), ')'));
}

function conditional(node: Node<'conditional'>, style: Style): Box {
  const cases: Box[][] = [];
  let rest: Expression = node;
  for (; rest.kind === 'conditional'; rest = rest.otherwise) {
    const condition = row(roman('if', style), gap(4), bound(rest.condition, OR, style));
    cases.push([bound(rest.then, OR, style), condition]);
  }
  cases.push([typeset(rest, style), roman('else', style)]);
  if (!style.isInline) return fenced('{', row(gap(2), table(cases, style.size, true)), '');
  return listed(
    cases.map((each) => joined(each, gap(4))),
    style,
  );
}

function matrix({ rows }: Node<'matrix'>, style: Style): Box {
  const cells = rows.map((each) => each.map((cell) => typeset(cell, { ...style, isInline: true })));
  const lines = () =>
    listed(
      cells.map((each) => table([each], style.size)),
      style,
      ';',
    );
  const inside = style.isInline ? lines() : table(cells, style.size);
  return fenced('[', row(gap(1), cells.length > 0 ? inside : roman(' ', style), gap(1)), ']');
}

function subscript(part: Subscript): Box {
  if (part.kind === 'single') return typeset(part.index, SCRIPT);
  const [from, to] = [part.from, part.to].map((end) => (end ? typeset(end, SCRIPT) : gap(0)));
  return row(from, roman(':', SCRIPT), to);
}

export function typeset(node: Expression, style: Style): Box {
  switch (node.kind) {
    case 'number':
      return numberBox(node.value, style.size);
    case 'name':
      return nameBox(node.name, style.size);
    case 'unary':
      return unary(node, style);
    case 'chain':
      return chain(node, style);
    case 'conditional':
      return conditional(node, style);
    case 'call':
      return call(node, style);
    case 'matrix':
      return matrix(node, style);
    case 'index':
      return withSubscript(
        bound(node.target, ATOM, style),
        joined(node.subscripts.map(subscript), roman(',', SCRIPT)),
      );
  }
}

/** The left side of a differential equation. */
export const rateOf = (name: string, style: Style) =>
  isSymbol(name)
    ? nameBox(name, style.size, true)
    : row(
        roman('d', style),
        gap(2),
        nameBox(name, style.size),
        roman('/d', style),
        nameBox('t', style.size),
      );
