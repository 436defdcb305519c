/** The outputs of sampled blocks and the first values, each after all that it reads. */
import { Op } from '../../compiler/ops.js';
import { needed } from '../../compiler/traverse.js';
import { errorAt } from '../../diagram/faults.js';
import { keyOf } from '../../diagram/place.js';
import { components, groupedBy, isCycle } from '../../language/order.js';
import { listed } from '../../language/wording.js';
import type { Statement } from '../../procedure/statements.js';
import type { Source } from './source.js';
import type { Usage } from './usage.js';

interface Hold {
  readonly target: number;
  readonly value: number;
  readonly when: number;
}

export function holdsOf(source: Source, usage: Usage): Statement[] {
  const { graph, plan } = source;
  const [holds, first] = [usage.of(plan.holds), usage.of(plan.first)];
  const all = [
    ...holds.values.map((choice, i): Hold => ({
      target: holds.targets[i],
      value: graph.b[choice],
      when: graph.a[choice],
    })),
    ...first.values.map((value, i): Hold => ({
      target: first.targets[i],
      value,
      when: plan.starting,
    })),
  ];
  const writers = groupedBy(all, ({ target }) => target);
  // A device reads a delayed sample straight from its line.
  for (const { taken } of plan.parts)
    taken.targets.forEach((slot, i) => writers.set(slot, writers.get(taken.values[i]) ?? []));
  const isLatch = (node: number) => graph.op[node] === Op.latch;
  const needs = new Map(
    all.map((hold) => [
      hold,
      needed(graph, [hold.value], isLatch).flatMap((node) => writers.get(node) ?? []),
    ]),
  );
  const needsOf = (hold: Hold) => needs.get(hold) as Hold[];
  const levels = new Map<Hold, number>();
  for (const group of components(all, needsOf)) {
    const blocks = group.map(({ target }) => plan.instances[graph.owners[target]]);
    if (isCycle(group, needsOf)) {
      const paths = listed(new Set(blocks.map(({ path }) => path)));
      throw errorAt(
        keyOf(blocks[0].place),
        `the algebraic loop through ${paths} cannot be exported. Put a unit delay in it, or solve it by hand.`,
      );
    }
    levels.set(
      group[0],
      needsOf(group[0]).reduce((top, each) => Math.max(top, (levels.get(each) as number) + 1), 0),
    );
  }
  all.sort((a, b) => (levels.get(a) as number) - (levels.get(b) as number));
  return [...groupedBy(all, (hold) => `${levels.get(hold)} ${hold.when}`).values()].map((batch) => {
    const assignment = {
      targets: batch.map(({ target }) => target),
      values: batch.map(({ value }) => value),
    };
    const [test, body] = [source.term(batch[0].when), source.statements(source.writes(assignment))];
    return test.kind === 'number'
      ? { kind: 'block', body }
      : { kind: 'if', test, body, otherwise: [] };
  });
}
