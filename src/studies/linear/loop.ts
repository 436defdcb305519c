import { Matrix } from 'ml-matrix';
import { errorAt } from '../../diagram/faults.js';
import { portName, type Instance } from '../../diagram/instance.js';
import { quoted, suggestion } from '../../language/wording.js';
import { inverse } from '../../linear-algebra/index.js';
import type { Model } from '../../model/model.js';
import { linearize, polesOf, type LinearModel, type OperatingPoint } from './linearize.js';

/** The input at which a wire of the diagram ends. Either end may leave out its port. */
function endOfWire(root: Instance, text: string): string {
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
 * 1/(1 + L). The point is that of the closed loop: a change added at the wire gives 1/(1 + L)
 * there, and that is inverted.
 */
export function openLoop(model: Model, wire: string, point: OperatingPoint = {}): LinearModel {
  const root = model.builder.base.root();
  const port = wire.includes('->') ? endOfWire(root, wire) : wire;
  const closed = linearize(model, { ...point, inputs: [port], outputs: [port] });
  const difference = inverse(new Matrix(closed.D));
  const D = Matrix.sub(difference, Matrix.eye(difference.rows)).to2DArray();
  if (closed.A.length === 0) return { ...closed, D };
  const B = new Matrix(closed.B).mmul(difference);
  const feedback = B.mmul(new Matrix(closed.C));
  // What cancels leaves rounding behind, which would move a pole off the origin.
  const A = closed.A.map((row, i) =>
    row.map((entry, j) =>
      Math.abs(entry - feedback.get(i, j)) < 1e-14 * Math.abs(entry)
        ? 0
        : entry - feedback.get(i, j),
    ),
  );
  const C = difference.mmul(new Matrix(closed.C)).neg().add(0);
  return { ...closed, A, B: B.to2DArray(), C: C.to2DArray(), D, poles: polesOf(A) };
}
