/** A linear model as a file: JSON, or a MAT-file for MATLAB and python-control. */
import { FORMAT_VERSION } from '../../diagram/schema.js';
import * as mat from '../../formats/results/mat-variables.js';
import { endingOf } from '../../formats/results/save.js';
import type { Margins } from '../../lti/margins.js';
import { saveAtomically } from '../../node/atomic.js';
import { provenanceBehind } from './linearize.js';
import type { LinearModel } from './model.js';
import type { Matrices } from './state-space.js';

type Fields = [string, mat.Variable][];

export const MODEL_ENDINGS = ['.json', '.mat'];

const column = (values: readonly number[]) =>
  mat.doubles([values.length, 1], Float64Array.from(values));

/** An empty matrix keeps its sizes, as `ss` checks them. */
function matrices({ A, B, C, D }: Matrices, inputs: number): Fields {
  const sized = (rows: number[][], cols: number) => {
    const shape = { rows: rows.length, cols };
    return mat.doubles([shape.rows, cols], mat.byColumns(shape, Float64Array.from(rows.flat())));
  };
  return Object.entries({
    A: sized(A, A.length),
    B: sized(B, inputs),
    C: sized(C, A.length),
    D: sized(D, inputs),
  });
}

const numbersIn = (record: object): Fields =>
  Object.entries(record)
    .filter(([, value]) => typeof value === 'number' || typeof value === 'boolean')
    .map(([name, value]) => [name, column([Number(value)])]);

function* matOf(model: LinearModel, margins?: Margins): Generator<Uint8Array> {
  const { exact, inputs, closedPoles, stability } = model;
  const provenance = provenanceBehind(model);
  const variables = {
    ...Object.fromEntries(matrices(model, inputs.length)),
    Ts: column([model.period ?? 0]),
    states: mat.texts(model.states),
    inputs: mat.texts(inputs),
    outputs: mat.texts(model.outputs),
    t: column([model.t]),
    x: column(model.x),
    poles: mat.complexColumn(model.poles),
    // `zeros` would hide MATLAB's function of that name.
    systemZeros: mat.complexColumn(model.zeros),
    closedPoles: closedPoles && mat.complexColumn(closedPoles),
    verdict: mat.text(stability.verdict),
    exact:
      exact &&
      mat.struct([
        ...matrices(exact, inputs.length + exact.delays.length),
        ['delays', column(exact.delays)],
      ]),
    margins:
      margins && mat.struct([...numbersIn(margins), ['disk', mat.struct(numbersIn(margins.disk))]]),
    warnings: mat.texts(model.warnings),
    provenance: provenance && mat.text(JSON.stringify(provenance)),
  };
  yield* mat.headerOf('linear model');
  for (const [name, variable] of Object.entries(variables)) if (variable) yield* variable(name);
}

/** Saves in the format of the file's ending. An old file stays until the new one is whole. */
export async function saveLinearModel(
  model: LinearModel,
  file: string,
  margins?: Margins,
): Promise<void> {
  const ending = endingOf(file);
  if (!MODEL_ENDINGS.includes(ending))
    throw new RangeError(`${file} must end in ${MODEL_ENDINGS.join(' or ')}`);
  const json = () => {
    const provenance = provenanceBehind(model);
    return [JSON.stringify({ version: FORMAT_VERSION, ...model, margins, provenance }), '\n'];
  };
  await saveAtomically(file, ending === '.mat' ? matOf(model, margins) : json());
}
