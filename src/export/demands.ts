/** What blocks demand of their parameters, for those that can change after the export. */
import type { Graph } from '../compiler/graph.js';
import type { Derivation, Tunables } from '../compiler/tunables.js';
import { treeOf } from '../diagram/formula.js';
import { instancesOf, type Instance } from '../diagram/instance.js';
import { ExpressionError } from '../language/errors.js';
import { mentionsOf } from '../language/syntax.js';
import { scalar } from '../language/value.js';

export interface Demand {
  readonly block: Instance;
  /** A node that is 1 while it is met. */
  readonly holds: number;
  readonly message: string;
}

const RANGES: Record<string, (name: string) => string> = {
  'positive number': (name) => `${name} > 0 && ${name} < inf`,
  'number from 0 up': (name) => `${name} >= 0`,
};

function conditionsOf({ definition, equations }: Instance): string[][] {
  const ranges = Object.entries(definition?.params ?? {}).flatMap(([name, { kind }]) =>
    kind in RANGES ? [[RANGES[kind](name), `${name} must be a ${kind}`]] : [],
  );
  return [...ranges, ...Object.entries(equations.requires ?? {})];
}

/** Each is worked out as a derived parameter is, so it is added to `derivations`. */
export function demandsIn(
  top: Instance,
  graph: Graph,
  tunables: Tunables,
  derivations: Map<Float64Array, Derivation>,
): Demand[] {
  return instancesOf(top).flatMap((block) =>
    conditionsOf(block).flatMap(([condition, message]) => {
      const [tree, result, { scope }] = [treeOf(`all(${condition})`), scalar(1), block];
      if (!mentionsOf(tree).every(({ name }) => name === 'inf' || scope.has(name))) return [];
      derivations.set(result.data, { tree, scope });
      try {
        const [holds] = tunables.valueOf(result).nodes ?? [];
        const isOpen = holds !== undefined && graph.known(holds) === undefined;
        return isOpen ? { block, holds, message } : [];
      } catch (error) {
        // Such as eigenvalues, which the code cannot work out.
        if (error instanceof ExpressionError) return [];
        throw error;
      }
    }),
  );
}
