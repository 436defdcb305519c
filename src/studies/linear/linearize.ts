/** The linear model of a diagram at one point, and the gain of one of its loops. */
import { errorAt } from '../../diagram/faults.js';
import { portName, type Instance } from '../../diagram/instance.js';
import { quoted, suggestion } from '../../language/wording.js';
import { linearized } from '../../linearization/linearized.js';
import type { Network } from '../../linearization/network.js';
import { HIGHEST_ORDER } from '../../lti/finite.js';
import { copied } from '../../model/builder.js';
import type { Model } from '../../model/model.js';
import { provenanceOf, studyOf, type Provenance } from '../../model/provenance.js';
import { modelOf, type LinearModel } from './model.js';
import { atPoint, type Ends, type OperatingPoint } from './operating-point.js';
import { systemOf } from './state-space.js';

export interface LoopOptions extends OperatingPoint {
  /** The order at which A, B, C and D approximate delays. By default it is chosen for the loop. */
  pade?: number;
}

export interface LinearizeOptions extends LoopOptions {
  /** Ports to which a small change is added, such as `r.y` or `plant.u`. */
  inputs?: readonly string[];
  /** Ports, or outputs of the diagram. */
  outputs?: readonly string[];
}

/** The network behind the matrices of a loop, which knows what happens between its ticks. */
export const networks = new WeakMap<object, { network: Network; matrices: string }>();

/** Few models are saved or drawn, so what made one is worked out only then. */
const origins = new WeakMap<LinearModel, () => Provenance>();

/** A copy of a model has none. */
export const provenanceBehind = (model: LinearModel) => origins.get(model)?.();

function originOf({ builder }: Model, { inputs, outputs }: Ends, options: LoopOptions) {
  const ends = outputs ? { input: inputs, output: outputs } : { open: inputs[0] };
  const point = studyOf('linearize', options, ['at', 'trim', 'want', 'free', 'freeze', 'pade']);
  const [set, study] = [copied(options.set), copied({ ...point, ...ends })];
  return () => provenanceOf(builder.with(set), study);
}

function analysed(model: Model, ends: Ends, options: LoopOptions): LinearModel {
  const { pade } = options;
  if (pade !== undefined && !(Number.isInteger(pade) && pade >= 1 && pade <= HIGHEST_ORDER)) {
    const place = { source: { name: '--pade' }, path: [] };
    throw errorAt(place, `the order must be a whole number from 1 to ${HIGHEST_ORDER}`);
  }
  return atPoint(model, ends, options, (arrival) => {
    const found = modelOf(linearized(arrival.point, !ends.outputs), arrival, pade);
    const matrices = ends.outputs ? '' : JSON.stringify(systemOf(found.model));
    if (matrices) networks.set(found.model, { network: found.linear.network, matrices });
    origins.set(found.model, originOf(model, ends, options));
    return found.model;
  });
}

/** Throws a `RunError` if the run up to `at` fails, or no equilibrium is found. */
export function linearize(model: Model, options: LinearizeOptions = {}): LinearModel {
  const { inputs = [], outputs = [] } = options;
  return analysed(model, { inputs, outputs }, options);
}

/**
 * The port that stands for a wire: the input at which it ends. Either end may leave out its port.
 */
export function portOfWire(root: Instance, text: string): string {
  if (!text.includes('->')) return text;
  const asked = text.split('->').map((end) => end.trim());
  const wires = [...(root.interior?.blocks.values() ?? [])].flatMap((block) =>
    [...block.wires].map(([name, { from }]) => [portName(from), portName({ block, name })]),
  );
  const found = wires.filter((ends) =>
    ends.every((end, i) => end === asked[i] || end.startsWith(`${asked[i]}.`)),
  );
  if (found.length === 1) return found[0][1];
  const hint = suggestion(
    asked.join(' -> '),
    (found.length > 0 ? found : wires).map((ends) => ends.join(' -> ')),
    'There are',
  );
  throw errorAt(root.place, `${quoted(text)} does not name one wire${hint}`);
}

/**
 * The loop gain L at a wire (`"pid -> plant.u"`) or a port, signed so that the closed loop is
 * 1/(1 + L). The point is that of the closed loop.
 */
export function openLoop(model: Model, wire: string, options: LoopOptions = {}): LinearModel {
  return analysed(model, { inputs: [portOfWire(model.builder.base.root(), wire)] }, options);
}
