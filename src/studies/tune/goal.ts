/** What a tuning is to minimise and to meet, and how some runs do by that. */
import { placing } from '../../diagram/faults.js';
import type { Scope } from '../../diagram/formula.js';
import { refuse } from '../../language/errors.js';
import { evaluateNumbers } from '../../language/evaluate.js';
import { parse } from '../../language/parse.js';
import type { Expression } from '../../language/syntax.js';
import { isScalar, sizeOf, withData, type Numbers, type Shape } from '../../language/value.js';
import { quoted } from '../../language/wording.js';
import type { Outcome } from '../sweep/runner.js';

export interface Standing {
  condition: string;
  isMet: boolean;
  /** Its two sides, in the run and the element in which it does worst. NaN if it has no value. */
  value: number;
  limit: number;
}

export interface Score {
  /** In the worst case. NaN if some run has no value for it. */
  readonly objective: number;
  readonly conditions: Standing[];
  /** How many values are missing, and by what shares the conditions with values fail in all. */
  readonly missing: number;
  readonly shortfall: number;
  /** The run that decides the objective. */
  readonly worst: Outcome;
}

/** The better first. All that have values come before those that lack some, then all that comply. */
export const byMerit = (a: Score, b: Score) =>
  a.missing - b.missing || a.shortfall - b.shortfall || a.objective - b.objective || 0;

interface Condition {
  readonly text: string;
  readonly sides: readonly Expression[];
  readonly operator: string;
}

const MEETS: Record<string, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
};

const at = <T>(option: string, text: string, work: () => T) =>
  placing({ source: { name: option }, path: [] }, quoted(text), work);

/** A truth value by itself must be 1. */
function conditionsIn(text: string, tree = parse(text)): Condition[] {
  const operator = tree.kind === 'chain' ? tree.links[0].operator : '';
  if (tree.kind === 'chain' && operator === '&&')
    return [tree.first, ...tree.links.map(({ operand }) => operand)].flatMap((part) =>
      conditionsIn(text, part),
    );
  if (tree.kind === 'chain' && operator in MEETS)
    return [{ text, operator, sides: [tree.first, tree.links[0].operand] }];
  return [{ text, operator: '>=', sides: [tree, parse('1')] }];
}

export class Goal {
  private readonly objective: Expression;
  private readonly conditions: Condition[];

  /** Expressions read the metrics, with a dot for each slash in a path, and then `scope`. */
  constructor(
    minimize: string,
    require: readonly string[],
    private readonly shapes: ReadonlyMap<string, Shape>,
    private readonly scope: Scope,
  ) {
    const ones = this.namesIn([], {}, 1);
    this.objective = at('--minimize', minimize, () => {
      const tree = parse(minimize);
      if (!isScalar(evaluateNumbers(tree, ones))) refuse('expected one number, such as its norm');
      return tree;
    });
    this.conditions = require.flatMap((text) =>
      at('--require', text, () => (evaluateNumbers(parse(text), ones), conditionsIn(text))),
    );
  }

  /** The metrics of a run by their paths. */
  metricsIn(metrics: readonly number[], absent = NaN): Map<string, Numbers> {
    let next = 0;
    return new Map(
      [...this.shapes].map(([path, shape]) => {
        const data = Float64Array.from({ length: sizeOf(shape) }, () => metrics[next++] ?? absent);
        return [path, withData(shape, data)];
      }),
    );
  }

  /** `params` are the diagram's own parameters that the runs were given. */
  score(runs: readonly { outcome: Outcome; params: Record<string, Numbers> }[]): Score {
    const names = runs.map(({ outcome, params }) => this.namesIn(outcome.metrics, params, NaN));
    const valuesOf = (tree: Expression) => names.map((each) => valueOf(tree, each));
    const objectives = valuesOf(this.objective).map(([value], i) =>
      runs[i].outcome.status === 'ok' && value < Infinity ? value : NaN,
    );
    const lost = objectives.findIndex(Number.isNaN);
    const worst = lost >= 0 ? lost : objectives.indexOf(Math.max(...objectives));
    let missing =
      objectives.filter(Number.isNaN).length +
      runs.filter(({ outcome }) => outcome.status !== 'ok').length;
    let shortfall = 0;
    const conditions = this.conditions.map(({ text, sides, operator }) => {
      const [left, right] = sides.map(valuesOf);
      const pairs = left.flatMap((values, run) =>
        Array.from({ length: Math.max(values.length, right[run].length) }, (_, i) => {
          const [value, limit] = [values[i] ?? values[0], right[run][i] ?? right[run][0]];
          const excess =
            (operator.startsWith('<') ? value - limit : limit - value) / (Math.abs(limit) || 1);
          return { value, limit, excess: value === limit ? 0 : excess };
        }),
      );
      const { value, limit, excess } = pairs.reduce((most, each) =>
        Number.isNaN(most.excess) || each.excess <= most.excess ? most : each,
      );
      const isMet = MEETS[operator](value, limit);
      if (Number.isNaN(excess)) missing++;
      else if (!isMet) shortfall += Math.log1p(Math.min(Math.max(excess, 1e-300), 1e300));
      return { condition: text, isMet, value, limit };
    });
    return {
      objective: objectives[worst],
      conditions,
      missing,
      shortfall,
      worst: runs[worst].outcome,
    };
  }

  private namesIn(metrics: readonly number[], params: Record<string, Numbers>, absent: number) {
    const own = [...this.metricsIn(metrics, absent)].map(
      ([path, each]) => [path.replaceAll('/', '.'), each] as const,
    );
    return new Map([...this.scope, ...Object.entries(params), ...own]);
  }
}

/** A function such as `inv` may refuse the numbers of one run. */
function valueOf(tree: Expression, names: Map<string, Numbers>): Float64Array {
  try {
    return evaluateNumbers(tree, names).data;
  } catch (error) {
    if (error instanceof Error && error.name === 'ExpressionError') return Float64Array.of(NaN);
    throw error;
  }
}
