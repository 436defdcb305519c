// A controller written in JavaScript closes the loop round a diagram.
import { compile } from 'loopwright';

const tank = {
  version: 1,
  params: { leak: 0.5 },
  inputs: ['inflow'],
  blocks: { tank: { type: 'plant', A: '-leak', B: 1 } },
  wires: ['in.inflow -> tank'],
  outputs: { level: 'tank.x' },
  simulation: { stop: 20 },
};
const run = (await compile(tank, { inputs: { inflow: 0 } })).start();

for (let tick = 1; !run.isOver; tick++) {
  if (run.t === 10) run.set({ leak: 1 });
  run.setInput('inflow', 4 * (1 - run.read('level')));
  run.advanceTo(tick / 10);
}
const result = run.result();
console.log('level', result.at('level', 10).toFixed(4), 'then', result.at('level', 20).toFixed(4));
