import type { Context } from './context.js';
import { binaryFormula, comparison, elementwise, truth, unaryFormula } from './elementwise.js';
import { ExpressionError, refuse } from './errors.js';
import type { Builtin } from './functions/builtin.js';
import { design } from './functions/design.js';
import { elementary } from './functions/elementary.js';
import { matrices } from './functions/matrices.js';
import { reductions } from './functions/reductions.js';
import { select } from './indexing.js';
import { divide, leftDivide, multiply, power } from './products.js';
import { concatenate, transpose } from './structure.js';
import { SHAPE_FUNCTIONS, type BinaryOperator, type Expression } from './syntax.js';
import { isNumbers, isScalar, scalar, UNKNOWN, type Numbers, type Value } from './value.js';
import { counted, quoted, suggestion } from './wording.js';

const FUNCTIONS = new Map<string, Builtin>(
  Object.entries({
    ...elementary,
    ...reductions,
    ...matrices,
    ...design,
    // Its effect lies in the context that its argument is evaluated in.
    smooth: { arity: [1, 1], apply: (_, [value]) => value },
  }),
);

export const functionNames = () => [...FUNCTIONS.keys()];

export const CONSTANTS: ReadonlyMap<string, Numbers> = new Map([
  ['pi', scalar(Math.PI, true)],
  ['inf', scalar(Infinity, true)],
  ['nan', scalar(NaN, true)],
]);

function operate(context: Context, operator: BinaryOperator, left: Value, right: Value): Value {
  const both = [left, right];
  const swapped = [right, left];
  switch (operator) {
    case '+':
      return elementwise(context, operator, both, binaryFormula('add'));
    case '-':
      return elementwise(context, operator, both, binaryFormula('subtract'));
    case '.*':
      return elementwise(context, operator, both, binaryFormula('multiply'));
    case './':
      return elementwise(context, operator, both, binaryFormula('divide'));
    case '.^':
      return elementwise(context, operator, both, binaryFormula('pow'));
    case '*':
      return multiply(context, left, right);
    case '/':
      return divide(context, left, right);
    case '\\':
      return leftDivide(context, left, right);
    case '^':
      return power(context, left, right);
    case '<':
    case '>':
      return elementwise(
        context,
        operator,
        operator === '<' ? both : swapped,
        comparison('less', context),
      );
    case '<=':
    case '>=':
      return elementwise(
        context,
        operator,
        operator === '<=' ? both : swapped,
        comparison('lessOrEqual', context),
      );
    case '==':
    case '!=':
      return elementwise(
        context,
        operator,
        both,
        comparison(operator === '==' ? 'equal' : 'unequal', context),
      );
    case '&&':
    case '||':
      return elementwise(context, operator, both, (algebra, a, b) =>
        algebra.binary(
          operator === '&&' ? 'min' : 'max',
          truth(algebra, a, context),
          truth(algebra, b, context),
        ),
      );
  }
}

const isFixedScalar = (value: Value): value is Numbers => isNumbers(value) && isScalar(value);

function evaluateChain(node: Expression & { kind: 'chain' }, context: Context): Value {
  let value = evaluate(node.first, context);
  for (const { operator, operand, at } of node.links) {
    // A fixed left side decides, so that `len(x) > 2 && x[2] > 0` is no fault.
    if ((operator === '&&' || operator === '||') && isFixedScalar(value)) {
      const isTrue = value.data[0] !== 0;
      if (isTrue === (operator === '||')) return scalar(Number(isTrue), value.literal);
    }
    const right = evaluate(operand, context);
    try {
      value = operate(context, operator, value, right);
      context.onValue?.(value);
    } catch (error) {
      throw placed(error, at);
    }
  }
  return value;
}

function evaluateCall({ name, args }: Expression & { kind: 'call' }, context: Context): Value {
  const own = context.callable?.(name);
  if (own) return own(args.map((arg) => evaluate(arg, context)));
  const builtin = FUNCTIONS.get(name);
  if (!builtin) {
    if (context.lookup(name, true)) refuse(`${name} is not a function. Index with ${name}[0].`);
    refuse(`unknown function ${quoted(name)}${suggestion(name, FUNCTIONS.keys())}`);
  }
  const [least, most] = builtin.arity;
  if (args.length < least || args.length > most) {
    const range =
      most === Infinity ? `${least} or more arguments` : `${least} or ${most} arguments`;
    refuse(
      `${name} takes ${least === most ? counted(least, 'argument') : range}, not ${args.length}`,
    );
  }
  let inner = context;
  if (name === 'smooth') inner = { ...context, located: false };
  if (SHAPE_FUNCTIONS.has(name) && context.signals) inner = { ...context, shapeOnly: true };
  return builtin.apply(
    context,
    args.map((arg) => evaluate(arg, inner)),
    name,
  );
}

function evaluateConditional(node: Expression & { kind: 'conditional' }, context: Context): Value {
  const condition = evaluate(node.condition, context);
  if (condition === UNKNOWN) return UNKNOWN;
  if (isFixedScalar(condition)) {
    return evaluate(condition.data[0] !== 0 ? node.then : node.otherwise, context);
  }
  const operands = [condition, evaluate(node.then, context), evaluate(node.otherwise, context)];
  return elementwise(context, '? :', operands, (algebra, test, then, otherwise) =>
    algebra.select(test, then, otherwise),
  );
}

function evaluateUnary(node: Expression & { kind: 'unary' }, context: Context): Value {
  const operand = evaluate(node.operand, context);
  switch (node.operator) {
    case '+':
      return operand;
    case "'":
      return transpose(context, operand);
    case '-':
      return elementwise(context, '-', [operand], unaryFormula('negate'));
    case '!':
      return elementwise(context, '!', [operand, scalar(0, true)], comparison('equal', context));
  }
}

export const unknownName = (name: string, known: Iterable<string>) =>
  `unknown name ${quoted(name)}${suggestion(name, [...known, ...CONSTANTS.keys()])}`;

function evaluateNode(node: Expression, context: Context): Value {
  switch (node.kind) {
    case 'number':
      return scalar(node.value, true);
    case 'name':
      return (
        context.lookup(node.name, context.shapeOnly ?? false) ??
        CONSTANTS.get(node.name) ??
        refuse(unknownName(node.name, context.names()))
      );
    case 'unary':
      return evaluateUnary(node, context);
    case 'chain':
      return evaluateChain(node, context);
    case 'conditional':
      return evaluateConditional(node, context);
    case 'call':
      return evaluateCall(node, context);
    case 'matrix':
      return concatenate(
        context,
        node.rows.map((row) => row.map((part) => evaluate(part, context))),
      );
    case 'index': {
      const selectors = node.subscripts.map((part) =>
        part.kind === 'single'
          ? { index: evaluate(part.index, context) }
          : {
              from: part.from && evaluate(part.from, context),
              to: part.to && evaluate(part.to, context),
            },
      );
      return select(context, evaluate(node.target, context), selectors);
    }
  }
}

function placed(error: unknown, at: number): unknown {
  if (error instanceof ExpressionError) error.offset ??= at;
  return error;
}

/** Gives numbers, a signal or just a shape, according to what the names in `context` stand for. */
export function evaluate(node: Expression, context: Context): Value {
  try {
    const value = evaluateNode(node, context);
    context.onValue?.(value);
    return value;
  } catch (error) {
    throw placed(error, node.at);
  }
}

/** Evaluates an expression all of whose names are known numbers. */
export function evaluateNumbers(
  node: Expression,
  names: { get(name: string): Numbers | undefined; keys(): Iterable<string> },
): Numbers {
  const value = evaluate(node, { lookup: (name) => names.get(name), names: () => names.keys() });
  return isNumbers(value) ? value : refuse('this must be known before the run', node.at);
}
