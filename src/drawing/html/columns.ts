/** Which column each block of a drawing stands in, and roughly how high. */
import { Graph, layout } from '@dagrejs/dagre';

/** Blocks are known by their index. */
export type Link = [from: number, to: number];

/** Dagre adds nodes for each column that a link crosses, so long links would make it crawl. */
const LONGEST_LINK = 3;

/** The block and all that it leads to, passing only through `among`. */
function reachable(block: number, neighbours: number[][], among: Set<number>): Set<number> {
  const found = new Set([block]);
  for (const current of found) {
    for (const next of neighbours[current]) if (among.has(next)) found.add(next);
  }
  return found;
}

/**
 * Blocks in the order of the signal flow. A loop waits for all that feeds it, and then starts at
 * the first declared of its blocks that a signal enters from outside.
 */
function flowOrder(successors: number[][], predecessors: number[][]): number[] {
  const waiting = new Set(successors.keys());
  const isEntered = (block: number) => predecessors[block].some((from) => !waiting.has(from));
  const waitsOnlyForItsLoop = (block: number) => {
    const downstream = reachable(block, successors, waiting);
    return [...reachable(block, predecessors, waiting)].every((from) => downstream.has(from));
  };
  const order: number[] = [];
  while (waiting.size > 0) {
    const blocks = [...waiting];
    const next =
      blocks.find((block) => !predecessors[block].some((from) => waiting.has(from))) ??
      [...blocks.filter(isEntered), ...blocks].find(waitsOnlyForItsLoop) ??
      blocks[0];
    waiting.delete(next);
    order.push(next);
  }
  return order;
}

export function columnsOf(count: number, links: Link[]): number[] {
  const successors = Array.from({ length: count }, (): number[] => []);
  const predecessors = Array.from({ length: count }, (): number[] => []);
  for (const [from, to] of links.filter(([from, to]) => from !== to)) {
    successors[from].push(to);
    predecessors[to].push(from);
  }
  const order = flowOrder(successors, predecessors);
  const ahead = successors.map((all, block) =>
    all.filter((next) => order.indexOf(next) > order.indexOf(block)),
  );
  const columns = new Array<number>(count).fill(0);
  for (const block of order) {
    for (const next of ahead[block]) columns[next] = Math.max(columns[next], columns[block] + 1);
  }
  // A source belongs beside what it feeds, not at the far left.
  const fed = new Set(ahead.flat());
  for (const block of order.filter((block) => !fed.has(block) && ahead[block].length > 0)) {
    columns[block] = Math.min(...ahead[block].map((next) => columns[next])) - 1;
  }
  return columns;
}

/** The top of each block, in an order that makes few wires cross. */
export function roughTops(heights: number[], columns: number[], links: Link[]): number[] {
  const graph = new Graph();
  graph.setGraph({ rankdir: 'LR', nodesep: 32, edgesep: 12 });
  heights.forEach((height, block) => graph.setNode(`block${block}`, { width: 1, height }));
  for (const [from, to] of links) {
    const minlen = columns[to] - columns[from];
    if (minlen < 1 || minlen > LONGEST_LINK) continue;
    graph.setEdge(`block${from}`, `block${to}`, { minlen });
  }
  layout(graph);
  return heights.map((height, block) => graph.node(`block${block}`).y - height / 2);
}
