/** From a block's definition and parameters to what its symbol shows. */
import {
  isStream,
  type BlockDefinition,
  type Equation,
  type Equations,
} from '../../diagram/definition.js';
import type { Face } from '../../diagram/face.js';
import { Faults } from '../../diagram/faults.js';
import { treeOf } from '../../diagram/formula.js';
import { paramsOf, type Site } from '../../diagram/instantiate.js';
import { parse } from '../../language/parse.js';
import { asNumbers, withOwnSignals } from '../../language/signal.js';
import { mentionsOf, type Expression } from '../../language/syntax.js';
import type { Look } from './content.js';
import { curveStencil } from './curve.js';
import { words } from './lettering.js';
import type { Stencil } from './marks.js';
import { row, stacked, stencilOf, withSuperscript, glyphs, type Box } from './math/boxes.js';
import { nameBox } from './math/names.js';
import { DISPLAY, INLINE, operator, rateOf, typeset } from './math/typeset.js';
import { lengthOf, MOST_TERMS, numberNode, withValues, type Written } from './math/values.js';

/** In pixels. Equations that need more are left to the block's help. */
const ROOM = { box: [290, 110], triangle: [80, 22] };
const MOST_LINES = 5;
const MOST_NODES = 200;

type Values = (name: string) => Written | undefined;

function valuesOf(site: Site, params: Readonly<Record<string, unknown>>): Values {
  return (name) => {
    const numbers = Object.hasOwn(params, name) ? asNumbers(params[name]) : undefined;
    const override = site.override?.parts.get(name);
    const given = override?.given ?? site.settings.get(name);
    const isWritten = numbers && numbers.data.length <= MOST_TERMS && !override?.elements.length;
    return numbers && { numbers, tree: given && isWritten ? treeOf(given.value) : undefined };
  };
}

function fitted(lines: Box[], [width, height]: number[]): Stencil | undefined {
  const stencil = stencilOf(stacked(lines, 4, true));
  return lines.length > 0 && stencil.width <= width && stencil.height <= height
    ? stencil
    : undefined;
}

function fromMath({ math = [], shape }: Face, values: Values): Stencil | undefined {
  const isGain = shape === 'triangle';
  const style = isGain ? INLINE : DISPLAY;
  const linesWith = (valueOf: Values) =>
    [math].flat().map((line) => {
      const sides = line.split(' = ').map((side) => {
        const [, state] = /^d(\w+)\/dt$/.exec(side) ?? [];
        if (state) return rateOf(state, style);
        return typeset(withValues(parse(side), valueOf), style);
      });
      return row(...sides.flatMap((side, i) => (i > 0 ? [operator('=', style), side] : side)));
    });
  const room = isGain ? ROOM.triangle : ROOM.box;
  const plain: Values = (name) => {
    const numbers = values(name)?.numbers;
    return numbers && { numbers };
  };
  return (
    fitted(linesWith(values), room) ??
    fitted(linesWith(plain), room) ??
    fitted(
      linesWith(() => undefined),
      room,
    )
  );
}

const treeIn = (equation: Equation): Expression =>
  typeof equation === 'object'
    ? equation.tree
    : typeof equation === 'number'
      ? numberNode(equation)
      : parse(equation);

/**
 * What moves its states, what it gives out unless that is a state, and the lets that those read.
 */
function fromEquations(equations: Equations, values: Values): Stencil | undefined {
  const { derivatives = {}, updates = {}, outputs = {}, let: lets = {} } = equations;
  const next = (name: string) => withSuperscript(nameBox(name, 14), glyphs('+', 'roman', 11));
  const lines = [
    ...Object.entries(derivatives).map(([name, is]) => ({ left: rateOf(name, DISPLAY), is })),
    ...Object.entries(updates).map(([name, is]) => ({ left: next(name), is })),
    ...Object.entries(outputs)
      .filter(([name, is]) => {
        const tree = treeIn(is);
        return tree.kind !== 'name' || tree.name !== name;
      })
      .map(([name, is]) => ({ left: name === 'y' ? undefined : nameBox(name, 14), is })),
  ];
  const waiting = new Map(Object.entries(lets));
  for (const { is } of lines) {
    if (lines.length > MOST_LINES || lengthOf(treeIn(is), MOST_NODES) > MOST_NODES)
      return undefined;
    for (const { name } of mentionsOf(treeIn(is))) {
      const equation = waiting.get(name);
      if (waiting.delete(name)) lines.push({ left: nameBox(name, 14), is: equation as Equation });
    }
  }
  const linesIn = (style: typeof DISPLAY) =>
    lines.map(({ left = lines.length > 1 ? nameBox('y', 14) : undefined, is }) => {
      // A formula from the diagram sees the diagram's parameters, and not the block's.
      const tree = typeof is === 'object' ? is.tree : withValues(treeIn(is), values);
      return row(...(left ? [left, operator('=', style)] : []), typeset(tree, style));
    });
  return fitted(linesIn(DISPLAY), ROOM.box) ?? fitted(linesIn(INLINE), ROOM.box);
}

function looked(
  definition: BlockDefinition,
  site: Site,
  equations: Equations,
  wired: readonly string[],
): Look {
  const { params = {} } = paramsOf(definition, site, new Faults()) ?? {};
  const { face: declared = {}, gauge } = definition;
  const face = typeof declared === 'function' ? declared(withOwnSignals(params), wired) : declared;
  const { shape = 'box', signs, curve, text, math } = face;
  const values = valuesOf(site, params);
  const inside = () => {
    if (curve) return curveStencil(curve);
    if (text !== undefined) return words(text, 13);
    if (math) return fromMath(face, values);
    return signs || isStream(definition) ? undefined : fromEquations(equations, values);
  };
  const signsParam = signs && Object.keys(params).find((name) => params[name] === signs);
  return { shape, inside: inside(), signs, signsParam, hasGauge: gauge && true };
}

/** A face that cannot be worked out leaves a plain box, so that its diagram still shows. */
export function lookOf(
  definition: BlockDefinition,
  site: Site,
  equations: Equations,
  wired: readonly string[],
): Look {
  try {
    return looked(definition, site, equations, wired);
  } catch (error) {
    const cause = error instanceof Error ? error.message : String(error);
    return { shape: 'box', inside: words(`face: ${cause}`, 11, 280) };
  }
}
