/** The term of one node, down to those that have a place. */
import {
  apply,
  number,
  readsOf,
  type Operation,
  type Read,
  type Term,
} from '../../procedure/terms.js';
import type { Graph } from '../graph.js';
import { Op, OP_NAMES } from '../ops.js';
import { skeletonOf, sumOf } from './rolling.js';

export interface Places {
  /** Where a node is kept, if it is not worked out. */
  leaf(node: number): Term | undefined;
  /** The start of the table at a place in the graph's memory. */
  tableAt(place: number): Read;
  /** The result of a call with these arguments. */
  resultOf(node: number, args: Term[]): Term;
}

/** The graph puts the operands of a sum or a product in any order, which would hide a loop. */
function inOrder(a: Term, b: Term): [Term, Term] {
  const [ours, theirs] = [skeletonOf(a), skeletonOf(b)];
  const offsetOf = (term: Term) => readsOf(term)[0]?.place.index.offset ?? 0;
  return (ours === theirs ? offsetOf(a) > offsetOf(b) : ours > theirs) ? [b, a] : [a, b];
}

export function termOf(graph: Graph, root: number, places: Places): Term {
  const isSum = (node: number) => graph.op[node] === Op.add && !places.leaf(node);
  const sum = (node: number): Term => {
    const terms: Term[] = [];
    for (;;) {
      const [a, b] = graph.operands(node);
      const [rest, last] = isSum(a) ? [a, b] : [b, a];
      if (!isSum(rest)) {
        const pair = graph.known(b) === undefined ? inOrder(term(a), term(b)) : [term(a), term(b)];
        return sumOf([...pair, ...terms.reverse()]);
      }
      terms.push(term(last));
      node = rest;
    }
  };
  const term = (node: number): Term => {
    const leaf = places.leaf(node);
    if (leaf) return leaf;
    const name = OP_NAMES[graph.op[node]];
    if (name === 'add') return sum(node);
    if (name === 'result') return places.resultOf(node, graph.operands(graph.a[node]).map(term));
    const args = graph.operands(node).map(term);
    if (name === 'element' || name === 'interval') {
      const runs = [{ first: places.tableAt(graph.b[node]), stride: 1 }];
      return { kind: 'runs', name, count: graph.c[node], runs, args };
    }
    return apply(name as Operation, ...(name === 'multiply' ? inOrder(args[0], args[1]) : args));
  };
  return term(root);
}

/** For `Places.leaf`. */
export function literalAt(graph: Graph, node: number): Term | undefined {
  const value = graph.known(node);
  return value === undefined ? undefined : number(value);
}
