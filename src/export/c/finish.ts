/** The end of a device's step. */
import { Op } from '../../compiler/ops.js';
import type { PartPlan } from '../../compiler/plan.js';
import { rewriter } from '../../compiler/substitute.js';
import { allOf, type Statement } from '../../procedure/statements.js';
import { read } from '../../procedure/terms.js';
import type { Source } from './source.js';
import { insistingOnFinite, variablesOf, type Storage } from './storage.js';
import type { Usage } from './usage.js';

interface Setting {
  readonly source: Source;
  readonly storage: Storage;
  readonly usage: Usage;
  readonly part: PartPlan;
  /** Whether an output that only copies this leaf needs no check. */
  isTrusted(leaf: number): boolean;
  /** Lines for a step that has succeeded. */
  readonly counting: readonly string[];
}

/** Gives the name of the function. */
export function defineFinish({
  source,
  storage,
  usage,
  part,
  isTrusted,
  counting,
}: Setting): string {
  const { graph } = source;
  const given = rewriter(
    graph,
    new Map(part.given.targets.map((slot, i) => [slot, part.given.values[i]])),
  );
  const outputs = storage.outputs.map(({ variable, nodes }) => ({
    variable: { ...variable, name: variable.name.replace('m->', '') },
    nodes: nodes.map(given),
  }));
  const writes = outputs.flatMap(({ variable, nodes }) =>
    nodes.map((value, i) => ({ target: read(variable, i), value })),
  );
  const isCopy = (node: number): boolean => {
    if (graph.op[node] === Op.select) return isCopy(graph.b[node]) && isCopy(graph.c[node]);
    return graph.arity(node) === 0 && isTrusted(node);
  };
  const checked = outputs.filter(({ nodes }) => !nodes.every(isCopy));
  const check = insistingOnFinite(variablesOf(checked), source.status('NOT_FINITE'));

  // The outputs are written first, so their check can come before all that cannot be undone.
  const statements = source.statements([...writes, ...source.writes(usage.of(part.memories))]);
  const isLasting = (statement: Statement) =>
    statement.kind === 'set' && statement.target.variable.name.startsWith(storage.last.path);
  const first = statements.findIndex((statement) => allOf([statement]).some(isLasting));
  const notes = Number(statements[first - 1]?.kind === 'note');
  statements.splice(first < 0 ? statements.length : first - notes, 0, { kind: 'return' });

  const hasOutputs = !storage.out.isEmpty;
  return source.function(
    'int',
    'finish',
    'Works out the outputs, and keeps what the next step needs.',
    [
      ...(hasOutputs ? [`struct ${source.name}_out out;`] : []),
      ...source.lines(statements, { isHot: true, exits: { return: check } }),
      ...(hasOutputs ? ['m->out = out;'] : []),
      ...counting,
      `return ${source.status('OK')};`,
    ],
  );
}
