import { BlockError, defineBlock, param } from '../../src/block-api.js';
import { letteredPorts } from './lettered.js';

const GATES = {
  and: (ports: string[]) => ports.join(' && '),
  or: (ports: string[]) => ports.join(' || '),
  xor: (ports: string[]) => `mod(${ports.map((port) => `(${port} != 0)`).join(' + ')}, 2)`,
  nand: (ports: string[]) => `!(${ports.join(' && ')})`,
  nor: (ports: string[]) => `!(${ports.join(' || ')})`,
  not: ([port]: string[]) => `!${port}`,
};

export const logic = defineBlock({
  type: 'logic',
  summary: 'A logic gate on its inputs a, b, c, ..., element by element.',
  about: 'Any value but 0 is true, and y is 1 or 0. `xor` is true if an odd number of inputs are.',
  params: {
    operator: param.choice(Object.keys(GATES) as (keyof typeof GATES)[], { about: 'The gate' }),
    count: param.whole({ optional: true, about: 'Number of inputs; 2 if left out, 1 for `not`' }),
  },
  build({ operator, count = operator === 'not' ? 1 : 2 }) {
    if ((operator === 'not') !== (count === 1)) {
      const needed = operator === 'not' ? 'one input' : 'two inputs or more';
      throw new BlockError(`"${operator}" takes ${needed}`, { param: 'count' });
    }
    const inputs = letteredPorts(count, 'count');
    return { inputs, outputs: { y: GATES[operator](inputs) } };
  },
  aliases: ['logical operator'],
  face: ({ operator }) => ({ text: operator.toUpperCase() }),
  example: { params: { operator: 'and' }, inputs: { a: 't > 2', b: 'sin(t) > 0' } },
});
