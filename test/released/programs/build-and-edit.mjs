// Builds a diagram in code and saves it. Then changes a shipped one, and keeps its comments.
import { compile, load, saveDiagram, swapped } from 'loopwright';

const loop = (await load({ version: 1, title: 'A lag under feedback', blocks: {} }))
  .add('r', { type: 'step', time: 0 })
  .add('error', { type: 'sum', signs: '+-' })
  .add('plant', { type: 'transfer-function', num: ['k'], den: [1, 1] })
  .connect('r', 'error.a')
  .connect('plant', 'error.b')
  .connect('error', 'plant')
  .set('k', 3)
  .edit(['outputs', 'y'], 'plant.y');
await saveDiagram(loop, 'loop.json');
console.log('settles at', (await compile('loop.json')).run().sample('y', -1).toFixed(4));

const published = await load('memory-mrac');
const { diagram } = swapped(published, 'controller', 'controllers/classical.json');
await saveDiagram(diagram.set('controller.gamma', 5), 'classical.json');
