import { parseHTML } from 'linkedom';

export const parsed = (markup) => parseHTML(markup).document;
export const all = (root, selector) => [...root.querySelectorAll(selector)];
export const texts = (root, selector) => all(root, selector).map((node) => node.textContent);

export function line(label, signal, count = 501, end = 10) {
  const t = Float64Array.from({ length: count }, (_, index) => (end * index) / (count - 1));
  return { label, t, values: t.map(signal) };
}

const words = (text) => text.split(' ').filter(Boolean);

export const block = (name, caption, inputs, outputs) => ({
  name,
  caption,
  inputs: words(inputs),
  outputs: words(outputs),
});

/** Each wire is written "block.port>block.port". */
export const wires = (text) =>
  text
    .trim()
    .split(/\s+/)
    .map((wire) => {
      const [from, to] = wire.split('>').map((end) => end.split('.'));
      return { from: { block: from[0], port: from[1] }, to: { block: to[0], port: to[1] } };
    });

export const loop = {
  title: 'Diagram',
  blocks: [
    block('r', 'step', '', 'y'),
    block('plant', 'state-space', 'u', 'x y'),
    block('model', 'reference-model', 'r', 'xm'),
    block('controller', 'memory-mrac.json', 'x xm r', 'u K e T mu g gram full solved estimate'),
  ],
  wires: wires(`r.y>model.r r.y>controller.r plant.x>controller.x model.xm>controller.xm
    controller.u>plant.u`),
};

export const controller = {
  title: 'controller',
  inputs: ['x', 'xm', 'r'],
  blocks: [
    block('w', 'concatenate', 'x r', 'y'),
    block('e', 'sum', 'x xm', 'y'),
    block('filter', 'identifier-filter', 'x u', 'mu g'),
    block('identifier', 'identifier', 'mu g', 'T'),
    block('W', 'history-stack', 'regressor value', 'regressors values full'),
    block('H', 'gram-stack', 'regressor', 'gram full'),
    block('solver', 'least-squares', 'regressors values full', 'solution solved'),
    block('law', 'memory-law', 'w e estimate gram solved full', 'K'),
    block('control', 'product', 'K w', 'u'),
  ],
  wires: wires(`in.x>filter.x in.x>w.x in.r>w.r in.x>e.x in.xm>e.xm filter.mu>identifier.mu
    filter.g>identifier.g filter.mu>W.regressor identifier.T>W.value w.y>H.regressor
    W.regressors>solver.regressors W.values>solver.values W.full>solver.full w.y>law.w e.y>law.e
    solver.solution>law.estimate solver.solved>law.solved H.gram>law.gram H.full>law.full
    law.K>control.K w.y>control.w control.u>filter.u`),
};

export const knots = {
  title: 'Swapped wires and self-loops',
  blocks: [block('a', 'equations', 'p q', 'p q'), block('b', 'equations', 'p q s', 'p q s')],
  wires: wires('a.p>b.q a.q>b.p b.s>b.s a.p>a.p b.p>a.q'),
};

/** Every input is fed by an output picked by a fixed pseudo-random sequence. */
export function tangle(count, inputs, seed = 1) {
  const pick = (size) => (seed = (seed * 48271) % 2147483647) % size;
  const blocks = Array.from({ length: count }, (_, at) => block(`b${at}`, 'f', inputs, 'y z'));
  const ends = blocks.flatMap(({ name }) => words(inputs).map((port) => `${name}.${port}`));
  const written = ends.map((end) => `b${pick(count)}.${'yz'[pick(2)]}>${end}`);
  return { title: 'Tangle', blocks, wires: wires(written.join(' ')) };
}
