import { BlockError, defineBlock, param } from '../../src/block-api.js';

export const delay = defineBlock({
  type: 'delay',
  summary: 'A true transport delay, fixed or varying.',
  about:
    'Without `time`, the block gets an input `tau` ' +
    'that gives the delay at each moment. Its whole ' +
    'history is then kept, unless `maxTime` says how much can be needed.',
  params: {
    time: param.nonNegative({ optional: true, about: 'A fixed delay' }),
    initial: param.matrix({ default: 0, about: 'The input before the start' }),
    maxTime: param.nonNegative({ default: 'inf', about: 'The run fails if the delay gets longer' }),
  },
  build({ time, maxTime }) {
    if (time !== undefined && time > maxTime)
      throw new BlockError('time is over maxTime', { param: 'time' });
    return time === undefined
      ? { inputs: ['u', 'tau'], outputs: { y: 'delay(u, tau, initial, maxTime)' } }
      : { inputs: ['u'], outputs: { y: 'delay(u, time, initial)' } };
  },
  aliases: ['transport delay', 'variable time delay', 'dead time'],
  face: ({ time }) => ({ math: time === undefined ? 'u(t - tau)' : 'exp(-time*s)' }),
  example: { params: { time: 0.5 }, inputs: { u: 'sin(t)' } },
});
