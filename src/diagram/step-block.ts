/**
 * A block that remembers, written once as a step. Its rxjs operator is made here, its C elsewhere.
 */
import { defer, filter, map, takeWhile, tap, type Observable } from 'rxjs';
import { evaluate } from '../language/evaluate.js';
import { refuse } from '../language/errors.js';
import { parse } from '../language/parse.js';
import { asNumbers, Signal, toNumbers, type MatrixLike } from '../language/signal.js';
import {
  dimensions,
  isNumbers,
  plainShape,
  sameNumbers,
  sameShape,
  scalar,
  shapeOf,
  type Numbers,
  type Value,
} from '../language/value.js';
import { gaussians } from '../linear-algebra/gaussian.js';
import { Interpreter, type Frame } from '../procedure/interpret.js';
import { stepOf } from '../procedure/step.js';
import {
  defineStreamBlock,
  type BlockDefinition,
  type Params,
  type ParamValues,
  type Samples,
  type StreamBlock,
  type StreamContext,
} from './definition.js';

export interface StepForm<Kept extends string = string> {
  /** Numbers worked out by `build`, visible by name as parameters are. */
  constants?: Readonly<Record<string, MatrixLike>>;
  /** What it remembers besides its outputs, each with its first value. */
  keeps?: Readonly<Record<Kept, string | number>>;
  /** Statements, one to a line, that give the outputs and what it keeps their new values. */
  step?: string;
  /** Of the normal numbers that `randn` gives. By default the block's path stands in. */
  seed?: number;
}

export interface StepBlock<
  P extends Params = Params,
  Input extends string = string,
  Optional extends string = string,
  Output extends string = string,
  Kept extends string = string,
>
  extends Omit<StreamBlock<P, Input, Optional, Output>, 'stream'>, StepForm<Kept> {
  /** Fields that depend on the parameters, or on which inputs have a wire. */
  build?(params: ParamValues<P>, wired: readonly string[]): StepForm;
  /** Watches one run in order to warn. It takes no part in an export. */
  review?(context: StreamContext<P>): {
    /** After each step. The next step changes `values` in place. */
    see(
      sample: Samples<NoInfer<Input | Optional>>,
      values: Readonly<Record<NoInfer<Output | Kept>, Signal>>,
    ): void;
    end(): void;
  };
}

/** Marks a definition whose stream is made from its step. A text, as there may be two builds. */
const STEPS = 'loopwright.steps';

export const isStepBlock = (definition: BlockDefinition): definition is StreamBlock & StepBlock =>
  'stream' in definition && Object.hasOwn(definition, STEPS);

/** The step of one block, and the numbers that it sees besides its inputs. */
export function stepFormOf(
  definition: StepBlock,
  params: StreamContext['params'],
  wired: readonly string[],
) {
  const built = definition.build?.(params, wired);
  const { step = '', keeps = {}, constants = {}, seed } = { ...definition, ...built };
  const numbers = new Map<string, Numbers>();
  for (const [name, value] of Object.entries(params)) {
    const own = asNumbers(value);
    if (own) numbers.set(name, own);
  }
  for (const [name, value] of Object.entries(constants)) numbers.set(name, toNumbers(value));
  return { step, firsts: { ...definition.outputs, ...keeps }, numbers, seed };
}

/** `seen` has the numbers and the shapes of the inputs. */
export function firstValuesOf(firsts: object, seen: ReadonlyMap<string, Value>) {
  const context = { lookup: (name: string) => seen.get(name), names: () => seen.keys() };
  return new Map(
    Object.entries(firsts).map(([name, first]): [string, Numbers] => {
      const value = typeof first === 'number' ? scalar(first) : evaluate(parse(first), context);
      return [name, isNumbers(value) ? value : refuse(`the first ${name} cannot read an input`)];
    }),
  );
}

const MOST_PROGRAMS = 200;
const programs = new Map<string, { interpreter: Interpreter; places: Map<string, number> }>();

/** Numbers are not part of a program, so all blocks of one kind and size share theirs. */
function programFor(
  text: string,
  given: ReadonlyMap<string, Value>,
  kept: ReadonlyMap<string, Value>,
  events: readonly string[],
) {
  let key = `${events};`;
  for (const [name, shape] of [...given, ...kept]) key += `${name} ${dimensions(shape)} `;
  let program = programs.get((key += text));
  if (!program) {
    const shapes = new Map([...given].map(([name, value]) => [name, shapeOf(value)]));
    const precision = Number.EPSILON;
    const { body, variables } = stepOf(text, { given: shapes, kept, events, precision });
    const interpreter = new Interpreter(body, variables.values());
    const places = new Map([...variables].map(([name, each]) => [name, interpreter.placeOf(each)]));
    if (programs.size >= MOST_PROGRAMS) programs.clear();
    programs.set(key, (program = { interpreter, places }));
  }
  return program;
}

type Start = ReturnType<typeof programFor> & {
  step: string;
  seed?: number;
  given: Map<string, Value>;
  kept: Map<string, Numbers>;
};

/** By block type and path. The next run mostly starts as the last one did. */
const starts = new WeakMap<StepBlock, Map<string, Start>>();

const isAlike = (a: Value, b?: Value) =>
  !!b && sameShape(a, b) && (a.data && b.data ? sameNumbers(a.data, b.data) : a.data === b.data);

function startOf(definition: StepBlock, context: StreamContext, first: Samples<string>): Start {
  const { step, firsts, numbers, seed } = stepFormOf(definition, context.params, context.wired);
  const given = new Map<string, Value>(numbers).set('t', scalar(context.start));
  for (const name of Object.keys(first))
    if (name !== 't') given.set(name, plainShape(first[name].rows, first[name].columns));
  const known = starts.get(definition) ?? new Map<string, Start>();
  const last = known.get(context.name);
  const isAsLast = last?.step === step && last.seed === seed && last.given.size === given.size;
  if (isAsLast && [...given].every(([name, value]) => isAlike(value, last.given.get(name))))
    return last;
  const kept = firstValuesOf(firsts, given);
  const start = {
    ...programFor(step, given, kept, definition.announces ?? []),
    step,
    seed,
    given,
    kept,
  };
  if (known.size >= MOST_PROGRAMS) known.clear();
  starts.set(definition, known.set(context.name, start));
  return start;
}

/** One block in one run. Its sizes are those of its first sample. */
function stepperFor(definition: StepBlock, context: StreamContext, first: Samples<string>) {
  const { interpreter, places, given, kept, seed } = startOf(definition, context, first);
  const inputs = Object.keys(first).filter((name) => name !== 't');
  const placeOf = (name: string) => places.get(name) as number;
  const memory = new Float64Array(interpreter.size);
  for (const [name, { data }] of [...given, ...kept]) if (data) memory.set(data, placeOf(name));
  const normals = gaussians(seed ?? context.name);
  const frame: Frame = { memory, announce: context.announce, draw: () => normals.next().value };
  const values: Record<string, Signal> = {};
  for (const [name, shape] of kept)
    values[name] = new Signal(
      shape,
      new Float64Array(memory.buffer, 8 * placeOf(name), shape.data.length),
    );
  const outputs = Object.keys(definition.outputs ?? {}).map((name) => ({
    name,
    now: values[name],
    emitted: kept.get(name)?.data as Float64Array,
  }));
  const [time, ...targets] = ['t', ...inputs].map(placeOf);

  return (sample: Samples<string>) => {
    memory[time] = sample.t;
    for (let k = 0; k < inputs.length; k++) {
      const { data } = sample[inputs[k]];
      for (let i = 0; i < data.length; i++) memory[targets[k] + i] = data[i];
    }
    const isLast = interpreter.run(frame) === 'finish';
    let changed: Record<string, Signal> | undefined;
    for (const output of outputs) {
      if (sameNumbers(output.now.data, output.emitted)) continue;
      const { rows, columns: cols, data } = output.now;
      output.emitted = data.slice();
      (changed ??= {})[output.name] = new Signal({ rows, cols }, output.emitted);
    }
    return { sample, values, isLast, changed };
  };
}

function operatorOf(definition: StepBlock): StreamBlock['stream'] {
  return (samples: Observable<Samples<string>>, context) =>
    defer(() => {
      let stepper: ReturnType<typeof stepperFor> | undefined;
      const review = definition.review?.(context);
      return samples.pipe(
        map((sample) => (stepper ??= stepperFor(definition, context, sample))(sample)),
        // Once its stream completes, its clock no longer holds up the solver.
        takeWhile(({ isLast }) => !isLast, true),
        tap({
          next: ({ sample, values }) => review?.see(sample, values),
          complete: () => review?.end(),
        }),
        map(({ changed }) => changed),
        filter((changed) => changed !== undefined),
      );
    });
}

/** A block that remembers, and that can be exported: its step is written in equations. */
export function defineStepBlock<
  P extends Params,
  const Input extends string = never,
  Optional extends string = never,
  Output extends string = never,
  Kept extends string = never,
>(definition: StepBlock<P, Input, Optional, Output, Kept>) {
  const own = definition as unknown as StepBlock;
  if (own.step === undefined && !own.build)
    throw new TypeError(`block type "${own.type}" needs a step`);
  return defineStreamBlock({ ...own, [STEPS]: true, stream: operatorOf(own) } as StreamBlock);
}
