/**
 * What changes only with the parameters, or when a block learns. It is not worked out at each step.
 */
import { Op } from '../../compiler/ops.js';
import { slownessIn } from '../../compiler/sampling/slowness.js';
import { needed } from '../../compiler/traverse.js';
import { groupedBy } from '../../language/order.js';
import { read, type Read } from '../../procedure/terms.js';
import type { InstantCode } from './instant.js';
import type { Source } from './source.js';
import type { Usage } from './usage.js';

export class Slow {
  readonly has: (node: number) => boolean;
  private readonly kept = new Map<number, Read>();

  constructor(
    private readonly source: Source,
    private readonly usage: Usage,
  ) {
    this.has = slownessIn(source.plan);
  }

  /**
   * Defines the function that works out such parts of `roots`. Gives its name, if there are any.
   */
  define(roots: readonly number[]): string | undefined {
    const { source, kept } = this;
    const { graph } = source;
    const isCheap = (node: number) =>
      graph.arity(node) === 0 || (graph.op[node] === Op.negate && graph.arity(graph.a[node]) === 0);
    const slow = new Set(needed(graph, roots).filter(this.has));
    const isSlow = (node: number) => slow.has(node);
    const nodes = needed(graph, roots, isSlow).filter((node) => isSlow(node) && !isCheap(node));
    const prepared = source.model.struct('prepared', {
      note: 'What follows from the parameters and the memory.',
    });
    for (const group of groupedBy(
      nodes,
      (node) => graph.labels?.of(node)?.label ?? node,
    ).values()) {
      const { owner = graph.owners[group[0]], name = 'factor' } =
        graph.labels?.of(group[0])?.label ?? {};
      group.sort((a, b) => (graph.labels?.of(a)?.index ?? 0) - (graph.labels?.of(b)?.index ?? 0));
      const variable = source.structOf(prepared, owner).reals(name, group.length);
      group.forEach((node, i) => kept.set(node, read(variable, i)));
    }
    if (kept.size === 0) return undefined;
    const writes = [...kept].map(([value, target]) => ({ target, value }));
    return source.function(
      'void',
      'prepare',
      'Works out what stays the same from one step to the next.',
      source.assigning(writes),
    );
  }

  /** Code that `write` makes reads those parts from the struct. */
  using<T>(write: () => T): T {
    const { leaves } = this.source;
    for (const [node, place] of this.kept) leaves.set(node, place);
    const made = write();
    for (const node of this.kept.keys()) leaves.delete(node);
    return made;
  }

  /** Whether nothing can happen at a tick, unless a block that remembers is due. */
  isAllThatSettles({ events, blocks }: InstantCode): boolean {
    const {
      usage,
      source: { plan },
    } = this;
    const ticking = [plan.holds, ...plan.clocks.map(({ updates }) => updates)];
    const watched = [
      ...events.flatMap(({ event }) => event.triggers),
      ...blocks.flatMap(({ clock, step }) =>
        clock ? [] : step.given.flatMap(({ nodes }) => nodes),
      ),
    ];
    return !ticking.some(({ targets }) => targets.some(usage.has)) && watched.every(this.has);
  }
}
