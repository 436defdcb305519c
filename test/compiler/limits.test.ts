import { expect, test, vi } from 'vitest';
import { Graph } from '../../src/compiler/graph.js';
import { refusal, simulate } from '../support.js';

test.each([
  ['outputs', { y: 'sum(sin(t*ones(4000, 4000)) + 1)' }],
  ['outputs', { y: 'det(t*ones(400, 400))' }],
  ['derivatives', { x: 'sum(inv(x + eye(300)))' }],
])('too many operations in %s %o are refused before any is made', async (kind, equations) => {
  const binary = vi.spyOn(Graph.prototype, 'binary');
  const block = { type: 'equations', states: { x: 0 }, derivatives: { x: '1' }, [kind]: equations };
  expect(await refusal(simulate({ blocks: { big: block } }))).toMatch(
    /big: .* over the limit of 30,000,000 operations/,
  );
  expect(binary).not.toHaveBeenCalled();
  binary.mockRestore();
});
