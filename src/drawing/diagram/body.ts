/** The size of a part's symbol, and what is drawn within it. None of this depends on its place. */
import { roundedUp, type Rectangle } from './geometry.js';
import { words } from './lettering.js';
import { mark, moved, type Mark, type Stencil } from './marks.js';
import { stencilOf } from './math/boxes.js';
import { isSymbol, nameBox } from './math/names.js';
import { linesOf, type Part, type Target } from './netlist.js';
import * as shapes from './shapes.js';

export const PITCH = 20;
const PADDING = 7;
const GAUGE = { width: 92, height: 16 };
const LONGEST_NAME = 14;

export interface Body {
  shape: 'box' | 'triangle' | 'circle' | 'subsystem' | 'terminal';
  width: number;
  height: number;
  /** What is written inside it at each port. */
  inputLabels: Map<string, Stencil>;
  outputLabels: Map<string, Stencil>;
  /** Its name, unless that stands inside it or on its wire. */
  name?: Stencil;
  draw(isFlipped: boolean): Drawn;
}

export interface Drawn {
  marks: Mark[];
  /** Where its face is, and the line under that with its type or file. */
  face?: Rectangle;
  caption?: Rectangle;
}

/** The name of a signal or a port. */
export function labelOf(name: string, size = 13): Stencil {
  const letters = [...name];
  const text =
    letters.length > 2 * LONGEST_NAME ? `${letters.slice(0, LONGEST_NAME).join('')}…` : name;
  // Labels share a baseline, whatever their accents and subscripts.
  return stencilOf({
    ...nameBox(text, isSymbol(text) ? size + 1 : size - 1),
    rise: 10.5,
    drop: 3.5,
  });
}

const centredIn = ({ x, y, width, height }: Rectangle, stencil: Stencil, name?: string) =>
  moved(x + (width - stencil.width) / 2, y + (height - stencil.height) / 2, stencil.marks, name);

export const quiet = (marks: Mark[], name = '') =>
  mark('g', { class: `quiet ${name}`.trim(), fill: shapes.QUIET }, ...marks);

const widest = (labels: Map<string, Stencil>) =>
  Math.max(-4, ...[...labels.values()].map(({ width }) => width)) + 4;

const BARE = { inputLabels: new Map(), outputLabels: new Map() };

export function terminalBody(name: string): Body {
  const label = labelOf(name, 12);
  const [width, height] = [roundedUp(label.width + 14), PITCH];
  const marks = [
    shapes.terminal(width, height - 2, 1),
    centredIn({ x: 0, y: Number(name.includes('hat')) * 2, width, height }, label),
  ];
  return { ...BARE, shape: 'terminal', width, height, draw: () => ({ marks }) };
}

function triangleBody(inside: Stencil, name: Stencil): Body {
  const height = inside.width > 34 ? 60 : 40;
  const width = Math.max(40, roundedUp((inside.width + 8) / (1 - 15 / height), PITCH));
  const draw = (isFlipped: boolean) => {
    const room = Math.max(inside.width + 8, 0.6 * width);
    const face = { x: isFlipped ? width - room : 0, y: 0, width: room, height };
    return { marks: [shapes.triangle(width, height, isFlipped), centredIn(face, inside, 'face')] };
  };
  return { ...BARE, shape: 'triangle', width, height, name, draw };
}

function labelsOf({ block, inputs, nets }: Part) {
  const { signs, shape } = block.look ?? {};
  const signOf = (port: string) => {
    const marks = [moved(4, 6, [shapes.sign(signs?.[block.inputs.indexOf(port)] ?? '')])];
    return { width: 8, height: 12, marks };
  };
  // A name on a stub, or on a wire that goes nowhere else, need not be said again.
  const isTold = (port: string, target?: Target) =>
    target?.net.name === port &&
    shape !== 'subsystem' &&
    (target.isStub ||
      (!target.net.part.isInput && linesOf(target.net).length === 1 && inputs.length > 2));
  const named = inputs.filter(({ port, target }) =>
    signs ? true : (inputs.length > 1 || shape === 'subsystem') && !isTold(port, target),
  );
  const renamed = nets.filter(({ name, port }) => block.outputs.length > 1 && name !== port);
  return {
    inputLabels: new Map(named.map(({ port }) => [port, signs ? signOf(port) : labelOf(port, 12)])),
    outputLabels: new Map(renamed.map(({ port }) => [port, labelOf(port, 12)])),
  };
}

/** In a tall box it breaks at its hyphens. */
function typeName(type: string, ports: number): Stencil {
  const parts = type.split(/(?<=-)/);
  const lines = (parts.length < ports ? parts : [type]).map((line) => words(line, 12, 130));
  const [width, pitch] = [Math.max(...lines.map((line) => line.width)), lines[0].height];
  const marks = lines.map((line, i) => moved((width - line.width) / 2, i * pitch, line.marks));
  return { width, height: pitch * lines.length, marks };
}

function boxBody(part: Part, isCompact: boolean): Body {
  const { name, caption, look } = part.block;
  const isSubsystem = look?.shape === 'subsystem';
  const labels = labelsOf(part);
  const ports = Math.max(part.inputs.length, part.nets.length);
  const shown = isCompact ? undefined : look?.inside;
  const hasCaption = isSubsystem || (look?.hasGauge && !isCompact);
  const face = isSubsystem
    ? words(name, 14, 130)
    : (shown ?? typeName(look?.signs ? '' : caption, ports));
  const line = words(hasCaption ? caption : '');
  const lineWidth =
    look?.hasGauge && hasCaption ? GAUGE.width : line.width + 24 * Number(isSubsystem);
  const [left, right] = [labels.inputLabels, labels.outputLabels].map(
    (each) => PADDING + widest(each),
  );
  const inner = {
    width: Math.max(face.width, lineWidth),
    height: face.height + (hasCaption ? GAUGE.height : 0),
  };
  const width = Math.max(40, roundedUp(left + inner.width + right, PITCH));
  const height = Math.max(40, ports * PITCH, roundedUp(inner.height + 8, PITCH));
  const draw = (isFlipped: boolean): Drawn => {
    const room = { x: isFlipped ? right : left, width: width - left - right };
    const upper = { ...room, y: (height - inner.height) / 2, height: face.height };
    const lower = { ...room, y: upper.y + face.height + 2, height: GAUGE.height - 2 };
    const marks = [
      (isSubsystem ? shapes.subsystem : shapes.box)(width, height),
      centredIn(upper, face, isSubsystem ? 'name' : 'face'),
      ...(hasCaption ? [quiet([centredIn(lower, line)], 'caption')] : []),
    ];
    return { marks, face: upper, caption: hasCaption ? lower : undefined };
  };
  const shape = isSubsystem ? 'subsystem' : 'box';
  return { ...labels, shape, width, height, name: isSubsystem ? undefined : words(name), draw };
}

/** A compact box gives its type in the place of a face that there is no room for. */
export function bodyOf(part: Part, isCompact = false): Body {
  const { name, look, outputs } = part.block;
  if (part.isInput) return terminalBody(outputs[0]);
  if (look?.shape === 'circle' && part.inputs.length <= 3 && part.nets.length === 1)
    return {
      ...BARE,
      shape: 'circle',
      width: 40,
      height: 40,
      draw: () => ({ marks: [shapes.circle(40)] }),
    };
  if (
    look?.shape === 'triangle' &&
    look.inside &&
    part.inputs.length === 1 &&
    part.nets.length === 1
  )
    return triangleBody(look.inside, words(name));
  return boxBody(part, isCompact);
}
