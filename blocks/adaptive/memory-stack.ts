import { concatMap, defer, EMPTY, of, takeWhile, tap } from 'rxjs';
import { defineStreamBlock, param } from '../../src/block-api.js';
import { Stack } from './stack.js';
import { StackAdvice } from './stack-advice.js';
import { POLICIES } from './stack-policies.js';

export const memoryStack = defineStreamBlock({
  type: 'memory-stack',
  learns: true,
  summary: 'Records pairs of a regressor and a value, and tells when they have full rank.',
  about: `It looks at t = period, 2 period, ... after the start, or with \`period\` 0 at every
accepted step, and keeps points by its policy:

- \`full-rank\`, as published: a nonzero regressor whose distance from the span of those kept is
  more than \`novelty\` times its norm, until the rank is full.
- \`static\`: one that passes that test or is as far from the last one kept, up to \`capacity\`.
- \`cyclic\`: the same, but then the oldest makes room.
- \`maximising\`: the same, but then it replaces the point that most raises \`sigma\`, if any does.
- \`accumulating\`: all, fading at the rate \`forgetting\`, compressed into a square triangle.

With \`scaled\`, these tests, \`rank\` and \`sigma\` count each element in the largest size that it has had, so
that units do not matter.

\`regressors\` and \`values\` have a column for each point. \`gram\` is the sum of regressor *
regressor', \`cross\` that of regressor * value', \`squares\` that of value * value', and \`count\`
that of 1. \`sigma\` is the smallest singular value of the regressors. While \`purge\` is not zero, each look first empties the stack.`,
  params: {
    period: param.nonNegative({ default: 0.1, about: 'Time between looks; 0 for every step' }),
    novelty: param.nonNegative({
      default: 0.1,
      about: 'How different a point must be, from 0 to 1',
    }),
    scaled: param.flag({ default: false, about: 'Judge novelty and rank free of units' }),
    policy: param.choice(Object.keys(POLICIES) as (keyof typeof POLICIES)[], {
      default: 'full-rank',
      about: 'What to keep',
    }),
    capacity: param.whole({
      default: 0,
      about: 'Points kept; 0 means as many as a regressor has elements',
    }),
    forgetting: param.nonNegative({ default: 0, about: 'For `accumulating`, in 1/s' }),
  },
  inputs: ['regressor'],
  optionalInputs: { value: 0, purge: 0 },
  sizes: { regressor: 'len(regressor)', value: 'len(value)', purge: '1' },
  requires: {
    'novelty < 1': 'novelty must be below 1, or no second point is ever kept',
    'capacity == 0 || capacity >= len(regressor)': 'the capacity is too small for a full rank',
  },
  outputs: {
    regressors: 'zeros(len(regressor), max(capacity, len(regressor)))',
    values: 'zeros(len(value), max(capacity, len(regressor)))',
    gram: 'zeros(len(regressor), len(regressor))',
    cross: 'zeros(len(regressor), len(value))',
    squares: 'zeros(len(value), len(value))',
    count: 0,
    sigma: 0,
    rank: 0,
    full: 0,
  },
  announces: ['record', 'purge'],
  on: { period: 'period', offset: 'period' },
  stream: (samples, { params, name, start, wired, warn, announce }) =>
    defer(() => {
      const { policy, period, forgetting } = params;
      let memory: { stack: Stack; advice: StackAdvice; size: number } | undefined;
      let [bestRank, lastLook] = [0, start];
      const memoryFor = (size: number, valueSize: number) => {
        const settings = { ...params, capacity: Math.max(params.capacity, size) };
        const stack = new Stack(settings, size, valueSize);
        return { stack, advice: new StackAdvice(settings), size };
      };
      const isFinal = (isFull: boolean) =>
        isFull && policy === 'full-rank' && !wired.includes('purge');
      const warnIfShort = () => {
        const path = name.replaceAll('/', '.');
        if (!memory)
          return warn(`the stack had no look in this run. Try a shorter ${path}.period.`);
        if (bestRank === memory.size) return;
        const reached = `the stack reached rank ${bestRank} of ${memory.size} only`;
        warn(`${reached}, so its data leave the answer open. ${memory.advice.text(path)}`);
      };
      return samples.pipe(
        concatMap(({ t, regressor, value, purge }) => {
          const { stack, advice, size } = (memory ??= memoryFor(regressor.size, value.size));
          const point = { regressor: regressor.data, value: value.data };
          if (bestRank < size) advice.see(point);
          const isPurged = purge.isTrue && stack.points.length > 0;
          if (isPurged) {
            announce('purge');
            stack.purge();
          }
          const isTaken = stack.offer(point, Math.exp(-forgetting * (period || t - lastLook)));
          lastLook = t;
          if (isTaken && policy !== 'accumulating') announce('record');
          return isTaken || isPurged ? of(stack.contents()) : EMPTY;
        }),
        tap(({ rank }) => (bestRank = Math.max(bestRank, rank))),
        // Once its stream completes, its clock no longer holds up the solver.
        takeWhile(({ full }) => !isFinal(full), true),
        tap({ complete: warnIfShort }),
      );
    }),
  example: { inputs: { regressor: '[1; sin(3*t)]', value: '2 + 3*sin(3*t)' } },
});
