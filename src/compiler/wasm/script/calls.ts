/** How a script evaluates a routine of the diagram: a short one in place, and others by a call. */
import type { Graph } from '../../graph.js';
import { Op } from '../../ops.js';
import { needed } from '../../traverse.js';
import { emitOperation, IMPORTS, isLoaded } from '../operations.js';
import { placeIn, type Frame } from './frame.js';
import type { Callee, Vector } from './store.js';

/** Beyond this many nodes, a call costs little beside the routine. */
const LARGEST_INLINED = 60;

export interface Compiled {
  readonly graph: Graph;
  /** Where the values of latches and hoisted nodes are kept. */
  readonly places: ReadonlyMap<number, number>;
}

/** Moves a vector that lives in locals to or from its memory. */
export function transfer(frame: Frame, name: string | undefined, way: 'load' | 'save'): void {
  const vector = frame.store.vectors.get(name ?? '');
  for (let i = 0; name && vector && frame.isInLocals(vector) && i < vector.length; i++) {
    const place = placeIn(vector, i);
    if (way === 'load') {
      frame.assign(name, i, () => frame.code.i32(0).load(place));
    } else {
      frame.code.i32(0);
      frame.pushName(name, i);
      frame.code.store(place);
    }
  }
}

export interface Use {
  /** A local. */
  readonly time: number;
  readonly states?: string;
  readonly target?: string;
}

export function emitRoutine(
  frame: Frame,
  { graph, places }: Compiled,
  name: string,
  use: Use,
): void {
  const { code, store } = frame;
  const callee = store.callees.get(name) as Callee;
  if (!callee.routine) return call(frame, name, use);
  const { roots, readsHoisted } = callee.routine;
  const isLeaf = (node: number) => isLoaded(graph, node) || (!!readsHoisted && !graph.moves(node));
  const nodes = roots.length <= LARGEST_INLINED ? needed(graph, roots, isLeaf) : undefined;
  if (!nodes || nodes.length > LARGEST_INLINED || nodes.some((n) => graph.op[n] === Op.call))
    return call(frame, name, use);

  const locals = new Map<number, number>([[graph.time, use.time]]);
  const push = (node: number) => {
    const [local, op, index] = [locals.get(node), graph.op[node], graph.a[node]];
    if (local !== undefined) code.get(local);
    else if (op === Op.literal) code.f64(graph.literals[index]);
    else if (op === Op.state) frame.pushName(use.states as string, index);
    else code.i32(0).load(op === Op.slot ? index : (places.get(node) as number));
  };
  for (const node of nodes.filter((each) => !isLeaf(each))) {
    emitOperation(graph, code, node, push, (type) => frame.newLocal(type));
    locals.set(node, frame.newLocal());
    code.set(locals.get(node) as number);
  }
  roots.forEach((root, i) => {
    if (use.target) return frame.assign(use.target, i, () => push(root));
    code.i32(0);
    push(root);
    code.store(callee.places?.[i]);
  });
}

function call(frame: Frame, name: string, { time, states, target }: Use): void {
  const { code, store } = frame;
  const addressOf = (vector?: string) =>
    vector ? 8 * placeIn(store.vectors.get(vector) as Vector, 0) : 0;
  transfer(frame, states, 'save');
  code.get(time).i32(addressOf(states)).i32(addressOf(target)).i32(0).f64(0);
  code.call(IMPORTS.size + [...store.callees.keys()].indexOf(name));
  transfer(frame, target, 'load');
}
