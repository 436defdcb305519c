import { defineBlock, param } from '../../src/block-api.js';
import { letteredPorts } from './lettered.js';

const extreme = (type: 'min' | 'max', superlative: string) =>
  defineBlock({
    type,
    summary: `The ${superlative} of its inputs a, b, c, ..., element by element.`,
    about: `With one input, y is the ${superlative} of its elements.`,
    params: { count: param.whole({ default: 2, about: 'Number of inputs' }) },
    build({ count }) {
      const inputs = letteredPorts(count, 'count');
      return { inputs, outputs: { y: `${type}(${inputs.join(', ')})` } };
    },
    aliases: ['minmax'],
    face: { text: type },
    example: { inputs: { a: 'sin(t)', b: '0.5' } },
  });

export const min = extreme('min', 'smallest');
export const max = extreme('max', 'largest');
