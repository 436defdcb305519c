/** The ways to give a plant, each turned into matrices. */
import { Matrix } from 'ml-matrix';
import { DiagramError, errorAt } from '../../diagram/faults.js';
import { numbersOf } from '../../diagram/formula.js';
import type { Quantity } from '../../diagram/schema.js';
import { toSignal } from '../../language/signal.js';
import { counted, listed } from '../../language/wording.js';
import { inverse, rank } from '../../linear-algebra/index.js';
import { compile, load, type CompileOptions } from '../../model/compile.js';
import { linearize } from '../linear/linearize.js';

/** dx/dt = A x + B u, a transfer function, or a diagram with the input u and the output x. */
export type PlantGiven =
  { A: Quantity; B: Quantity; C?: Quantity } | { num: Quantity; den: Quantity } | string;

export interface Plant {
  readonly A: Matrix;
  readonly B: Matrix;
  /** The outputs that are to follow the reference, if they are known. */
  readonly C?: Matrix;
  /** What the user should know of its states. */
  readonly note?: string;
}

/** A diagram does not say how wide its input is, so widths are tried up to this. */
const MOST_INPUTS = 12;
const PLACE = { source: { name: '--plant' }, path: [] };

export const badPlant = (message: string) => errorAt(PLACE, message);

function matrixOf(name: string, value: Quantity): Matrix {
  const numbers = numbersOf({ value, place: PLACE }, new Map(), name);
  if (numbers.data.length === 0 || !numbers.data.every(Number.isFinite))
    throw badPlant(`${name} must hold finite numbers`);
  return new Matrix(toSignal(numbers).to2DArray());
}

function fromMatrices(given: { A: Quantity; B: Quantity; C?: Quantity }): Plant {
  const [A, B] = [matrixOf('A', given.A), matrixOf('B', given.B)];
  const written = given.C === undefined ? undefined : matrixOf('C', given.C);
  const C = written?.columns === 1 ? written.transpose() : written;
  if (!A.isSquare()) throw badPlant(`A must be square, but it is ${A.rows}x${A.columns}`);
  if (B.rows !== A.rows)
    throw badPlant(`B must have the ${counted(A.rows, 'row')} of A, but it has ${B.rows}`);
  if (C && (C.rows !== B.columns || C.columns !== A.rows))
    throw badPlant(
      `C must be ${B.columns}x${A.rows}: a row for each input, a column for each state`,
    );
  return { A, B, C };
}

function fromRatio(given: { num: Quantity; den: Quantity }): Plant {
  const [num, den] = (['num', 'den'] as const).map((name) => {
    const list = matrixOf(name, given[name]);
    const first = list.to1DArray().findIndex((coefficient) => coefficient !== 0);
    if (!list.isVector() || first < 0) throw badPlant(`${name} must be a list, and not all zeros`);
    return list.to1DArray().slice(first).reverse();
  });
  const n = den.length - 1;
  if (num.length > n) throw badPlant('num must be of a lower degree than den');
  if (num[0] === 0)
    throw badPlant('num has a zero at s = 0, so the output cannot hold a set point');
  const A = new Matrix(n, n).setRow(
    n - 1,
    den.slice(0, n).map((each) => -each / den[n]),
  );
  for (let i = 0; i + 1 < n; i++) A.set(i, i + 1, 1);
  const B = new Matrix(n, 1).set(n - 1, 0, num[0] / den[n]);
  const C = new Matrix(1, n).setSubMatrix([num.map((each) => each / num[0])], 0, 0);
  const note =
    num.length > 1
      ? 'The states are the output without its zeros, and the derivatives of that. All must be measured.'
      : 'The states are the output and its derivatives. All must be measured.';
  return { A, B, C, note };
}

async function compiledWithInput(file: string, options: CompileOptions) {
  const faults: DiagramError[] = [];
  for (let width = 1; width <= MOST_INPUTS; width++) {
    const blocks = {
      u: { type: 'constant', value: `zeros(${width})` },
      plant: { type: 'subsystem', use: file },
    };
    try {
      return await compile({ version: 1, blocks, wires: ['u -> plant.u'] }, options);
    } catch (error) {
      if (!(error instanceof DiagramError)) throw error;
      faults.push(error);
    }
  }
  throw faults[0];
}

async function fromDiagram(file: string, options: CompileOptions): Promise<Plant> {
  const { inputs = [], outputs = {} } = (await load(file)).toJSON();
  if (inputs.join() !== 'u' || !('x' in outputs))
    throw badPlant(`${file} must have the one input "u", and an output "x"`);
  const model = await compiledWithInput(file, options);
  const linear = linearize(model, { inputs: ['u.y'], outputs: ['plant.x'] });
  if (linear.period !== null || linear.pade !== null)
    throw badPlant(
      `${file} has sampled blocks or delays between u and x. Design for the plant without them, ` +
        'and swap this one in afterwards.',
    );
  const n = linear.states.length;
  if (n === 0 || linear.outputs.length !== n || rank(new Matrix(linear.C)) < n)
    throw badPlant(
      `the output x of ${file} must give all of its ${counted(n, 'continuous state')}, and no more. ` +
        `Where only an output is measured, start from the diagram motor-position.`,
    );
  const [A, B, C] = [linear.A, linear.B, linear.C].map((rows) => new Matrix(rows));
  const note = ['A and B are the slopes of the plant at its first state.', ...linear.warnings];
  return { A: C.mmul(A).mmul(inverse(C)), B: C.mmul(B), note: note.join(' ') };
}

export async function plantOf(given: PlantGiven, options: CompileOptions): Promise<Plant> {
  if (typeof given === 'string') return fromDiagram(given, options);
  const keys = Object.keys(given ?? {}).sort();
  if (['A,B', 'A,B,C'].includes(keys.join()) && 'A' in given) return fromMatrices(given);
  if (keys.join() === 'den,num' && 'num' in given) return fromRatio(given);
  throw badPlant(`give A and B, or num and den, or a diagram; not ${listed(keys) || 'nothing'}`);
}
