// The poles of a closed loop, and its margins at a wire.
import { compile, linearize, margins, openLoop } from 'loopwright';

const model = await compile({
  version: 1,
  blocks: {
    r: { type: 'constant', value: 1 },
    error: { type: 'sum', signs: '+-' },
    plant: { type: 'transfer-function', num: [4], den: [1, 3, 3, 1] },
  },
  wires: ['r -> error.a', 'plant -> error.b', 'error -> plant'],
});

const { poles } = linearize(model, { inputs: ['r.y'], outputs: ['plant.y'], trim: true });
console.log('slowest pole', poles[0].re.toFixed(4));
const { gain, phaseCrossover } = margins(openLoop(model, 'error -> plant'));
console.log(`gain margin ${gain.toFixed(3)} at ${phaseCrossover.toFixed(3)} rad/s`);
