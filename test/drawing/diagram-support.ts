import { compile, shippedDiagrams } from '../../src/index.js';
import { pictureOf } from '../../src/drawing/diagram/picture.js';
import { drawingOf } from '../../src/drawing/drawings.js';

export const SHIPPED = Object.keys(shippedDiagrams());

const HOSTS = {
  controllers: ['memory-mrac', 'controller'],
  'output-controllers': ['motor-position', 'controller'],
  plants: ['memory-mrac', 'plant'],
  parts: ['motor-position', 'sensor'],
};

/** A diagram in which a shipped file is used, and the block that uses it. */
export function hostOf(file) {
  const [folder, name] = file.split('/');
  if (!name) return { text: shippedDiagrams()[file] };
  const [host, block] = HOSTS[folder];
  const { blocks, params } = JSON.parse(shippedDiagrams()[`${host}.json`]);
  const { inputs } = JSON.parse(shippedDiagrams()[file]);
  const size = folder === 'controllers' ? '[0; 0]' : '0';
  const isState = (input) => input === 'x' || input === 'xm';
  const sources = inputs.map((input) => [
    input,
    { type: 'constant', value: isState(input) ? size : 0 },
  ]);
  const isWide = /aircraft|two-masses/.test(file);
  const diagram = {
    version: 1,
    params,
    blocks: {
      ...Object.fromEntries(isWide ? [['u', { type: 'constant', value: [0, 0] }]] : sources),
      part: {
        ...(folder === 'output-controllers' && { den: blocks[block].den }),
        type: 'subsystem',
        use: file,
      },
    },
    wires: inputs.map((input) => `${input} -> part.${input}`),
  };
  return { text: JSON.stringify(diagram), block: 'part' };
}

export async function drawn(diagram, { block, ...options } = {}) {
  const root = (await compile(diagram, options)).builder.base.root();
  const drawing = drawingOf(block ? root.interior.blocks.get(block) : root, root);
  const picture = pictureOf(drawing);
  const named = Object.fromEntries(picture.placed.map((each) => [each.part.id, each]));
  return { drawing, named, ...picture };
}

const boxAt = ([x, y], box) => ({
  left: x + (box.x ?? 0),
  right: x + (box.x ?? 0) + box.width,
  top: y + (box.y ?? 0),
  bottom: y + (box.y ?? 0) + box.height,
});

/** The extent that two rectangles share in each direction: negative if they are apart. */
export const shared = (a, b) => [
  Math.min(a.right, b.right) - Math.max(a.left, b.left),
  Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top),
];

export const segmentsOf = (wires) =>
  wires.flatMap(({ signal, corners }) =>
    corners.slice(1).map(([x, y], index) => {
      const [left, right] = [x, corners[index][0]].sort((a, b) => a - b);
      const [top, bottom] = [y, corners[index][1]].sort((a, b) => a - b);
      return { signal, left, right, top, bottom };
    }),
  );

export const inset = ({ left, right, top, bottom, ...rest }, by) => ({
  ...rest,
  ...{ left: left + by, right: right - by, top: top + by, bottom: bottom - by },
});

/** All that is wrong with a picture, in words. With `isCrowded`, a wire may cross a name. */
export function flawsOf({ placed, wires }, { wires: asked }, { isCrowded = false } = {}) {
  const bodies = placed.map(({ part, at, width, height, shape }) =>
    inset({ name: part.id, ...boxAt(at, { width, height }) }, shape === 'circle' ? 5 : 0),
  );
  const texts = placed.flatMap(({ part, at, covers }) =>
    covers.map((box) => ({ name: `a name by ${part.id}`, ...boxAt(at, box) })),
  );
  const segments = segmentsOf(wires);
  const flaws = [];
  const solids = [...bodies, ...texts];
  solids.forEach((a, i) => {
    for (const b of solids.slice(0, i))
      if (Math.min(...shared(a, b)) > 0) flaws.push(`${a.name} covers ${b.name}`);
  });
  for (const a of segments) {
    if (a.left < a.right && a.top < a.bottom) flaws.push(`${a.signal} runs aslant`);
    for (const box of isCrowded ? bodies : solids)
      if (Math.min(...shared(a, inset(box, 0.5))) >= 0)
        flaws.push(`${a.signal} crosses ${box.name}`);
    for (const b of segments) {
      const [less, more] = shared(a, b).sort((p, q) => p - q);
      if (a.signal < b.signal && less >= 0 && more > 0)
        flaws.push(`${a.signal} runs along ${b.signal}`);
    }
  }
  const pinOf = (id, side, port) => {
    const { at, [side]: pins } = placed.find(({ part }) => part.id === id);
    const pin = pins.find((each) => each.port === port);
    return at.map((value, axis) => value + pin.at[axis] - pin.inset * pin.way[axis]);
  };
  asked.forEach(({ from, to }, index) => {
    const wire = wires.find((each) => each.index === index);
    const source = pinOf(
      from.block === 'in' ? `in.${from.port}` : from.block,
      'outputs',
      from.port,
    );
    const start = boxAt(wire.corners[0], { width: 0, height: 0 });
    const trunk = segmentsOf(
      wires.filter((other) => other !== wire && other.signal === wire.signal),
    );
    const isBranch =
      `${wire.junction}` === `${wire.corners[0]}` &&
      trunk.some((each) => Math.min(...shared(each, start)) >= 0);
    if (`${wire.corners.at(-1)}` !== `${pinOf(to.block, 'inputs', to.port)}`)
      flaws.push(`wire ${index} misses its input`);
    if (!wire.isStub && !isBranch && `${wire.corners[0]}` !== `${source}`)
      flaws.push(`wire ${index} has no source`);
  });
  return flaws;
}

/** A textbook loop: blocks in a row, with sums that take disturbances and feedback paths. */
export function randomLoop(seed) {
  let state = seed * 7919;
  const pick = (size) => (state = (state * 48271) % 2147483647) % size;
  const number = () => Number(((1 + pick(99)) * 10 ** (pick(11) - 6)).toPrecision(2));
  const kinds = [
    () => ({ type: 'gain', k: number() }),
    () => ({ type: 'integrator' }),
    () => ({ type: 'transfer-function', num: [number()], den: [number(), number(), 1] }),
    () => ({ type: 'saturation', min: -1, max: 1 }),
    () => ({ type: 'pid', kp: number(), ki: number() }),
    () => ({ type: 'delay', time: number() }),
    () => ({ type: 'lead-lag', lead: number(), lag: number() }),
  ];
  const blocks = { r: { type: 'step', time: 1 }, error: { type: 'sum', signs: '+-' } };
  const [wires, forward, back] = [['r -> error.a'], ['r', 'error'], []];
  const add = (stem, entry) => {
    const name = `${stem}${Object.keys(blocks).length}`;
    blocks[name] = entry;
    return name;
  };
  const close = (sum) => {
    let from = forward.at(-1);
    for (let count = pick(3); count > 0; count--) {
      back.push(add('sensor', kinds[pick(kinds.length)]()));
      wires.push(`${from} -> ${back.at(-1)}`);
      from = back.at(-1);
    }
    wires.push(`${from} -> ${sum}.b`);
  };
  const append = (name, port = '') => {
    wires.push(`${forward.at(-1)} -> ${name}${port}`);
    forward.push(name);
    return name;
  };
  const open = [];
  for (let count = 1 + pick(6); count > 0; count--) {
    const choice = pick(5);
    if (choice === 0) open.push(append(add('inner', { type: 'sum', signs: '+-' }), '.a'));
    if (choice === 1) {
      const sum = append(add('load', { type: 'sum' }), '.a');
      wires.push(`${add('d', { type: 'sine', frequency: 1 })} -> ${sum}.b`);
    }
    append(add(['b', 'aRatherLongName'][pick(2)], kinds[pick(kinds.length)]()));
    if (open.length > 0 && pick(2) === 0) close(open.pop());
  }
  append(add('plant', kinds[2]()));
  for (const sum of [...open.reverse(), 'error']) close(sum);
  const shuffled = Object.entries(blocks).map((entry) => [
    entry[0] === 'error' ? -1 : pick(1000),
    entry,
  ]);
  const diagram = {
    version: 1,
    blocks: Object.fromEntries(shuffled.sort(([a], [b]) => a - b).map(([, entry]) => entry)),
    wires,
    outputs: { y: `${forward.at(-1)}.y` },
  };
  return { diagram, forward, back };
}
