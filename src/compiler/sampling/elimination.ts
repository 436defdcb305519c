/** Small linear systems, solved in the graph. Zeros cost nothing. */
import type { Graph } from '../graph.js';

export type NodeMatrix = readonly (readonly number[])[];

/**
 * Gives the solver of `matrix`. It takes no pivots, which suits I - h J: that leaves the units of
 * the states out of it, and the work the same at each step.
 */
export function solverOf(graph: Graph, matrix: NodeMatrix) {
  const size = matrix.length;
  const less = (sum: number, a: number, b: number) =>
    graph.binary('subtract', sum, graph.binary('multiply', a, b));
  const rows = matrix.map((row) => [...row]);
  const inverses: number[] = [];
  rows.forEach((pivot, k) => {
    inverses[k] = graph.binary('divide', graph.one, pivot[k]);
    for (const row of rows.slice(k + 1)) {
      if (row[k] === graph.zero) continue;
      row[k] = graph.binary('multiply', row[k], inverses[k]);
      for (let j = k + 1; j < size; j++) row[j] = less(row[j], row[k], pivot[j]);
    }
  });
  return (right: readonly number[]): number[] => {
    const x = [...right];
    for (let i = 0; i < size; i++) for (let j = 0; j < i; j++) x[i] = less(x[i], rows[i][j], x[j]);
    for (let i = size - 1; i >= 0; i--) {
      for (let j = i + 1; j < size; j++) x[i] = less(x[i], rows[i][j], x[j]);
      x[i] = graph.binary('multiply', x[i], inverses[i]);
    }
    return x;
  };
}

export function inverseOf(graph: Graph, matrix: NodeMatrix): NodeMatrix {
  const solve = solverOf(graph, matrix);
  const columns = matrix.map((_, j) => solve(matrix.map((_, i) => graph.literal(Number(i === j)))));
  return matrix.map((_, i) => columns.map((column) => column[i]));
}

export const productOf = (graph: Graph, matrix: NodeMatrix, vector: readonly number[]) =>
  matrix.map((row) =>
    row.reduce(
      (sum, entry, j) => graph.binary('add', sum, graph.binary('multiply', entry, vector[j])),
      graph.zero,
    ),
  );
