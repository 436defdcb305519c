// A block whose physics is a plain function: pipe friction, from Colebrook's implicit formula.
import { compile, defineBlock, param } from 'loopwright';

function colebrook(reynolds, roughness) {
  if (reynolds < 4000) throw new Error('the flow is not turbulent');
  let x = 7;
  for (let round = 0; round < 30; round++)
    x = -2 * Math.log10(roughness / 3.7 + (2.51 * x) / reynolds);
  return 1 / x ** 2;
}

const pipe = defineBlock({
  type: 'pipe',
  summary: 'The speed of water in a pipe 100 m long and 0.1 m wide, under a head u in metres.',
  params: { roughness: param.nonNegative({ default: 1e-4, about: 'Relative to the diameter' }) },
  inputs: ['u'],
  functions: { friction: { evaluate: (re, roughness) => colebrook(re.scalar, roughness.scalar) } },
  states: { v: 0.5 },
  derivatives: { v: '9.81*u/100 - friction(1e5*v, roughness)*v^2/0.2' },
  outputs: { y: 'v' },
});

const diagram = {
  version: 1,
  blocks: { head: { type: 'constant', value: 0.9436 }, pipe: { type: 'pipe' } },
  wires: ['head -> pipe'],
  outputs: { speed: 'pipe.y' },
  simulation: { stop: 200 },
};
const model = await compile(diagram, { blocks: [pipe] });
console.log('speed', model.run().sample('speed', -1).toFixed(3));

await model.runAsync({ set: { 'head.value': 0 } }).catch((error) => console.log(error.message));
