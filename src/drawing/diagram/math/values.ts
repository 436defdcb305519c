/** Puts a block's parameters into a formula, as the diagram writes them. */
import { childrenOf, withChildren, type Expression, type Link } from '../../../language/syntax.js';
import type { Numbers } from '../../../language/value.js';

/** A parameter as it is written, and as it comes out. */
export interface Written {
  tree?: Expression;
  numbers: Numbers;
}

/** In nodes. A longer value stays under the name of its parameter. */
const LONGEST = 7;
export const MOST_TERMS = 30;

export const numberNode = (value: number): Expression => ({ kind: 'number', value, at: 0 });

const linked = (first: Expression, links: [Link['operator'], Expression][]): Expression =>
  links.length === 0
    ? first
    : {
        ...{ kind: 'chain', first, at: 0 },
        links: links.map(([operator, operand]) => ({ operator, operand, at: 0 })),
      };

/** Its nodes, but it stops counting past `most`. */
export function lengthOf(node: Expression, most: number): number {
  const nodes = [node];
  for (const each of nodes)
    if (nodes.length <= most) nodes.push(...childrenOf(each).slice(0, most));
  return nodes.length;
}

const isShort = (node: Expression) => node.kind !== 'index' && lengthOf(node, LONGEST) <= LONGEST;

const isNumber = (node: Expression, value: number) =>
  node.kind === 'number' && node.value === value;

/** The node without its minus sign, if it has one. */
function negated(node: Expression): Expression | undefined {
  if (node.kind === 'number') return node.value < 0 ? numberNode(-node.value) : undefined;
  return node.kind === 'unary' && node.operator === '-' ? node.operand : undefined;
}

function polynomial({ tree, numbers }: Written, variable: Expression): Expression | undefined {
  if (numbers.data.length > MOST_TERMS) return undefined;
  const listed = tree?.kind === 'matrix' ? tree.rows.flat() : tree ? [tree] : [];
  const isListed = listed.length === numbers.data.length;
  const coefficients = Array.from(numbers.data, (value, i) =>
    isListed && isShort(listed[i]) ? listed[i] : numberNode(value),
  );
  const terms = coefficients.flatMap((coefficient, i): [Link['operator'], Expression][] => {
    const [degree, size] = [coefficients.length - 1 - i, negated(coefficient) ?? coefficient];
    const power = degree > 1 ? linked(variable, [['^', numberNode(degree)]]) : variable;
    const term = degree === 0 ? size : isNumber(size, 1) ? power : linked(size, [['*', power]]);
    return isNumber(size, 0) ? [] : [[size === coefficient ? '+' : '-', term]];
  });
  const [[sign, first] = ['+', numberNode(0)], ...rest] = terms;
  return linked(
    sign === '-' ? { kind: 'unary', operator: '-', operand: first, at: 0 } : first,
    rest,
  );
}

/** Leaves out a factor of one and a term of zero, which values bring into a formula. */
function tidied(node: Expression): Expression {
  if (node.kind !== 'chain') return node;
  if (node.links[0].operator === '*' && isNumber(node.first, 0)) return node.first;
  const isIdle = (operator: string, operand: Expression) =>
    operator.endsWith('*') ? isNumber(operand, 1) : '+-'.includes(operator) && isNumber(operand, 0);
  const links = node.links
    .filter(({ operator, operand }) => !isIdle(operator, operand))
    .map(({ operator, operand }): [Link['operator'], Expression] => [operator, operand]);
  const isFirstIdle = links.length > 0 && links[0][0] !== '-' && isIdle(links[0][0], node.first);
  return isFirstIdle ? linked(links[0][1], links.slice(1)) : linked(node.first, links);
}

/** A long value, or a matrix, takes the place of its name only where that stands alone. */
export function withValues(
  node: Expression,
  valueOf: (name: string) => Written | undefined,
): Expression {
  const visit = (each: Expression): Expression => {
    if (each.kind === 'call' && each.name === 'polynomial' && each.args[0]?.kind === 'name') {
      const value = valueOf(each.args[0].name);
      const expanded = value && each.args[1] && polynomial(value, each.args[1]);
      return expanded ?? { ...each, name: each.args[0].name, args: each.args.slice(1) };
    }
    if (each.kind !== 'name') return tidied(withChildren(each, visit));
    const { tree, numbers } = valueOf(each.name) ?? {};
    const isScalar = numbers?.data.length === 1;
    if (tree && each === node && lengthOf(tree, MOST_TERMS) <= MOST_TERMS) return tree;
    if (tree && (isScalar || tree.kind === 'name') && isShort(tree)) return tree;
    return isScalar ? numberNode(numbers.data[0]) : each;
  };
  return visit(node);
}
