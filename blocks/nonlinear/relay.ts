import { defineBlock, param } from '../../src/block-api.js';
import { through } from '../curves.js';
import { perElement } from './limits.js';

export const relay = defineBlock({
  type: 'relay',
  summary: 'A switch with hysteresis: it starts low, and is high from u >= on until u <= off.',
  about:
    'With `off` equal to `on` it is the comparison `u >= on ? high : low`. That has no events, ' +
    'and in a loop it slides where a real relay would chatter.',
  params: {
    on: param.matrix({ about: 'The input at which it goes high' }),
    off: param.matrix({ about: 'The input at which it goes low' }),
    high: param.matrix({ default: 1, about: 'Output while on' }),
    low: param.matrix({ default: 0, about: 'Output while off' }),
  },
  inputs: ['u'],
  sizes: perElement('on', 'off', 'high', 'low'),
  requires: { 'all(off <= on)': 'off must not be above on. To invert it, swap high and low.' },
  build({ on, off }) {
    if (on.size === off.size && on.data.every((level, i) => level === off.data[i]))
      return { outputs: { y: 'u >= on ? high : low' } };
    return {
      states: { isOn: 'zeros(size(u))', startsOn: 'u >= on' },
      follows: { isOn: 'startsOn || u >= on || (isOn && u > off)', startsOn: 0 },
      events: { on: { when: 'isOn > 0' }, off: { when: 'isOn - 0.5', direction: 'falling' } },
      outputs: { y: 'isOn ? high : low' },
    };
  },
  aliases: ['hysteresis', 'bang-bang'],
  face: ({ on, off }) =>
    on.scalar === off.scalar
      ? through('-2,-1 0,-1 0,1 2,1')
      : through('-2,-1 0.7,-1 0.7,1', '2,1 -0.7,1 -0.7,-1'),
  example: { params: { on: 0.5, off: -0.5 }, inputs: { u: 'sin(t)' } },
});
