import { from } from 'rxjs';
import {
  defineStepBlock,
  param,
  type BlockDefinition,
  type Samples,
  type Signal,
} from '../../src/block-api.js';
import { through } from '../curves.js';
import { stackReview } from './stack-advice.js';
import { POLICIES, rankOf } from './stack-policies.js';

type Stack = Extract<BlockDefinition, { on: unknown }>;

interface Choices {
  policy: keyof typeof POLICIES;
  scaled: boolean;
  period: number;
}

const stepOf = ({ policy, scaled, period }: Choices, canBePurged: boolean) => `
  n = len(regressor)
  room = cols(regressors)
  elapsed = ${period > 0 ? 'period' : 't - lastLook'}
  lastLook = t
  if ${Number(scaled)}
    isStale = isStale || any(abs(regressor) > peaks)
    peaks = max(peaks, abs(regressor))
  end
  units = ${scaled ? 'peaks > 0 ? peaks : 1' : 'ones(n)'}
  seen = regressor./units
  isPurged = ${canBePurged ? 'purge && kept > 0' : '0'}
  if isPurged
    announce purge
    regressors = 0
    values = 0
    squares = 0
    count = 0
    kept = 0
    isStale = 1
  end
  isTaken = 0
  ${POLICIES[policy]}
  if !isTaken && !isPurged
    return
  end
  isStale = 1
  if ${Number(policy !== 'accumulating')}
    if isTaken
      announce record
    end
    squares = values*values'
    count = kept
  end
  gram = regressors*regressors'
  cross = regressors*values'
  spread = svd(regressors./(units*ones(1, room)))
  sigma = kept < n ? 0 : spread[n - 1]
  rank = ${rankOf('spread')}
  full = rank == n
  if ${policy === 'full-rank' && !canBePurged ? 'full' : '0'}
    finish
  end`;

export const memoryStack: BlockDefinition = defineStepBlock({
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
  keeps: {
    kept: 0,
    peaks: 'zeros(len(regressor))',
    lastLook: 't',
    basis: 'zeros(len(regressor), len(regressor))',
    isStale: 0,
  },
  build: (params, wired) => ({ step: stepOf(params, wired.includes('purge')) }),
  review(context) {
    return stackReview(context, (points, settings) => {
      const params = { ...context.params, ...settings };
      let isFull = false;
      // With no review, which would go on to try further settings.
      const again = defineStepBlock({ ...(memoryStack as Stack), review: undefined }) as Stack;
      again
        .stream(from(points as readonly Samples<string>[]), {
          ...context,
          params,
          wired: [],
          announce: () => {},
        })
        .subscribe(({ full }) => (isFull = (full as Signal | undefined)?.isTrue ?? isFull));
      return isFull;
    });
  },
  face: through('0,0 0,3', '1,0 1,3', '2,0 2,3', '3,0 3,3', '0,0 3,0', '0,3 3,3'),
  gauge: {
    reads: ['regressors', 'rank'],
    show: ({ regressors, rank }) => ({
      text: `rank ${rank.scalar} of ${regressors.rows}`,
      points: regressors,
    }),
  },
  example: { inputs: { regressor: '[1; sin(3*t)]', value: '2 + 3*sin(3*t)' } },
});
