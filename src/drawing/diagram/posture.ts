/** Which way each part faces, and where its inputs lie, so that its wires need the fewest turns. */
import type { Body } from './body.js';
import { departuresFrom } from './flow.js';
import type { Rectangle } from './geometry.js';
import { arrivalsAt, type Net, type Part } from './netlist.js';

export type Side = 'back' | 'bottom' | 'top';

export interface Posture {
  isFlipped: boolean;
  /** From top to bottom. Only a circle has sides other than its back. */
  inputs: (Part['inputs'][number] & { side: Side })[];
}

export interface Surroundings {
  boxOf(part: Part): Rectangle;
  /** The height of the port that a net comes from. */
  heightOf(net: Net): number;
}

const middleOf = ({ x, width }: Rectangle) => x + width / 2;

/**
 * It faces left in a feedback path, or if what it feeds lies there and what feeds it does not. A
 * row of blocks that runs to the right overrules both.
 */
export function facesLeft(part: Part, isReturning: boolean, { boxOf }: Surroundings): boolean {
  const own = boxOf(part);
  const others = (parts: Part[]) =>
    [...new Set(parts)].filter((other) => other !== part).map(boxOf);
  const sources = others(arrivalsAt(part).map(({ net }) => net.part));
  const targets = others(departuresFrom(part).map((target) => target.part));
  const isRight = ({ x }: Rectangle) => x > own.x + own.width;
  if (targets.length === 0) return sources.length > 0 && sources.every(isRight);
  const isLevel = ({ y, height }: Rectangle) => y < own.y + own.height && own.y < y + height;
  const fromLeft = sources.filter(({ x, width }) => x + width < middleOf(own));
  if (fromLeft.some(isLevel) || targets.filter(isRight).some(isLevel)) return false;
  const isForward = fromLeft.length === sources.length && targets.every(isRight);
  const toLeft = targets.filter((box) => middleOf(box) < own.x).length;
  const looksBack = 2 * toLeft > targets.length && 2 * fromLeft.length <= sources.length;
  return looksBack || (isReturning && !isForward);
}

const SIDES: Side[][] = [
  ['back', 'bottom', 'top'],
  ['back', 'top', 'bottom'],
  ['bottom', 'back', 'top'],
  ['top', 'back', 'bottom'],
  ['bottom', 'top', 'back'],
  ['top', 'bottom', 'back'],
];

/**
 * Ports stay in their declared order until all have wires, so that none moves under the pointer.
 */
export function postureOf(
  part: Part,
  body: Body,
  isFlipped: boolean,
  around: Surroundings,
): Posture {
  const own = around.boxOf(part);
  const isWired = part.inputs.every(({ target }) => target);
  const arrivals = part.inputs.map(({ target }) => {
    if (!isWired || !target || target.isStub) return undefined;
    const ahead = (middleOf(around.boxOf(target.net.part)) - middleOf(own)) * (isFlipped ? -1 : 1);
    return { isAhead: ahead >= 0, drop: around.heightOf(target.net) - own.y - own.height / 2 };
  });
  if (body.shape !== 'circle') {
    const rankOf = (index: number) => {
      const { isAhead = false, drop = own.height / 2 + 1 } = arrivals[index] ?? {};
      // A wire that turns back comes from underneath.
      return isAhead ? 1e9 - drop : drop;
    };
    const order = [...part.inputs.keys()].sort((a, b) => rankOf(a) - rankOf(b));
    return { isFlipped, inputs: order.map((index) => ({ ...part.inputs[index], side: 'back' })) };
  }
  const costOf = (side: Side, index: number) => {
    const { isAhead = false, drop = 0 } = arrivals[index] ?? {};
    if (side === 'back') return arrivals[index] ? Math.abs(drop) / 100 + 50 * Number(isAhead) : 5;
    if (!arrivals[index]) return Number(side === 'top');
    const isUnder = drop > 10 || (isAhead && drop >= -10);
    return (side === 'bottom') === isUnder ? 0 : drop === 0 ? Number(side === 'top') + 8 : 20;
  };
  const totalOf = (sides: Side[]) => sides.reduce((sum, side, i) => sum + costOf(side, i), 0);
  const choices = SIDES.map((sides) => sides.slice(0, part.inputs.length));
  const possible = choices.filter((sides) => sides.length === 0 || sides.includes('back'));
  const [best] = isWired ? possible.sort((a, b) => totalOf(a) - totalOf(b)) : possible;
  return { isFlipped, inputs: part.inputs.map((input, i) => ({ ...input, side: best[i] })) };
}
