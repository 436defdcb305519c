/** What a block type is. One definition feeds checking, the JSON Schema and the reference. */
import type { Observable } from 'rxjs';
import type { MatrixLike, Signal } from '../language/signal.js';
import type { Face, Gauge } from './face.js';
import type { Formula } from './formula.js';
import type { Param } from './param.js';

/** Text in the equation language, a number, or a formula that the diagram gave as a parameter. */
export type Equation = string | number | Formula;
export type EquationSet = Readonly<Record<string, Equation>>;

export interface EventRule {
  /** A number that crosses zero, or a condition that becomes true. */
  when: Equation;
  direction?: 'rising' | 'falling' | 'either';
  /** New values of states, all computed from the values before. */
  set?: EquationSet;
  stop?: boolean;
  /** A warning, given the first time. */
  warn?: string;
  /** Fails the run with this message. */
  fail?: string;
}

export interface Ports {
  inputs?: readonly string[];
  /** Inputs that need no wire, each with the value that it then has. */
  optionalInputs?: EquationSet;
  /** For inputs and parameters, the size needed: `n` for a column, or `[rows; cols]`. */
  sizes?: Readonly<Record<string, string>>;
  /** Conditions on parameters and sizes, each with what to say if it is false. */
  requires?: Readonly<Record<string, string>>;
  outputs?: EquationSet;
}

/** A function for what the equation language cannot say. Jacobians use its finite differences. */
export interface BlockFunction {
  /** Of its result: `n` for a column, or `[rows, cols]`. By default that of its first argument. */
  size?: number | readonly [number, number];
  /** It must be pure, as it is also called at trial points, in any order. */
  evaluate(...args: Signal[]): MatrixLike;
}

export interface Equations extends Ports {
  /** Callable by name in the block's equations. */
  functions?: Readonly<Record<string, BlockFunction>>;
  /** Numbers worked out by `build`, visible by name as parameters are. */
  constants?: Readonly<Record<string, MatrixLike>>;
  /** First values. They may read the inputs at the start. */
  states?: EquationSet;
  let?: EquationSet;
  derivatives?: EquationSet;
  /**
   * A state takes this value at every instant and wherever the value turns, and is held between.
   * Taking it twice must change nothing, as with `max(x, u)`.
   */
  follows?: EquationSet;
  /**
   * Under a sample period, the value of a continuous state after the time `dt`. It takes the place
   * of integrating a derivative that would chatter there.
   */
  overTick?: EquationSet;
  /** Makes the block sampled: at each tick it holds its outputs, then applies `updates`. */
  period?: Equation;
  offset?: Equation;
  updates?: EquationSet;
  events?: Readonly<Record<string, EventRule>>;
}

export type Params = Readonly<Record<string, Param>>;
export type ParamValues<P extends Params> = {
  readonly [Name in keyof P]: P[Name] extends Param<infer T> ? T : never;
};

/** A runnable use of a block, which the reference shows and the tests run. */
export interface Example {
  params?: Readonly<Record<string, unknown>>;
  /** An expression in `t` for each input. */
  inputs?: Readonly<Record<string, string>>;
  /** The text of files that lie beside the diagram. */
  files?: Readonly<Record<string, string>>;
}

interface Described<P extends Params> {
  type: string;
  /** One sentence. */
  summary: string;
  /** More for the reference, in Markdown. */
  about?: string;
  params?: P;
  example?: Example;
  /** Whether what it keeps is learnt, as adaptive gains are. A linear analysis freezes all that. */
  learns?: boolean;
  /** Its symbol in drawings, which may depend on the parameters and on which inputs are wired. */
  face?: Face | { of(params: ParamValues<P>, wired: readonly string[]): Face }['of'];
  gauge?: Gauge;
  /** Other names by which the studio's palette finds it. */
  aliases?: readonly string[];
}

export interface EquationBlock<P extends Params = Params> extends Described<P>, Equations {
  /** Equations that depend on the parameters. They replace the fields of the same name. */
  build?(params: ParamValues<P>): Equations;
  /**
   * The constants of `build` as expressions over the parameters, for values near these. In an
   * export they then follow the parameters, which must otherwise stay as they are.
   */
  derive?(params: ParamValues<P>): Readonly<Record<string, string>>;
}

export interface StreamContext<P extends Params = Params> {
  params: ParamValues<P>;
  /** The block's path, such as `controller/law`. */
  name: string;
  /** The inputs that have a wire. */
  wired: readonly string[];
  start: number;
  stop: number;
  warn(message: string): void;
  /** Logs an event of this block at the present time. */
  announce(event: string): void;
}

export type Samples<Input extends string> = Readonly<Record<Input, Signal>> & {
  readonly t: number;
};

export interface StreamBlock<
  P extends Params = Params,
  Input extends string = string,
  Optional extends string = string,
  Output extends string = string,
>
  extends Described<P>, Ports {
  inputs?: readonly Input[];
  optionalInputs?: Readonly<Record<Optional, Equation>>;
  /** What each output holds until the stream emits it. This also fixes its shape. */
  outputs?: Readonly<Record<Output, Equation>>;
  /** The names of the events that it may announce. */
  announces?: readonly string[];
  /**
   * Fed at the start and then when an input changes or at each accepted step; once as the run ends;
   * or on a clock. A period of 0 means each accepted step.
   */
  on: 'change' | 'step' | 'end' | { period: Equation; offset?: Equation };
  /** Subscribed anew for each run. It must emit at once, not on a timer. Samples may be kept. */
  stream(
    samples: Observable<Samples<Input | Optional>>,
    context: StreamContext<P>,
  ): Observable<Partial<Record<NoInfer<Output>, MatrixLike>>>;
}

export type BlockDefinition = EquationBlock | StreamBlock;

export const isStream = (definition: BlockDefinition): definition is StreamBlock =>
  'stream' in definition;

/** Keys of a block's entry that are not parameters. */
export const ENTRY_KEYS: readonly string[] = ['type', 'note'];

function checked(definition: BlockDefinition): BlockDefinition {
  if (typeof definition.type !== 'string' || definition.type === '') {
    throw new TypeError('a block definition needs a type');
  }
  for (const [name, declared] of Object.entries(definition.params ?? {})) {
    const subject = `parameter "${name}" of block type "${definition.type}"`;
    if (ENTRY_KEYS.includes(name)) throw new TypeError(`${subject} has a reserved name`);
    if (typeof declared?.read !== 'function')
      throw new TypeError(`${subject} must be made with param.*`);
  }
  return Object.freeze(definition);
}

/** A block that is its equations. They are compiled with the rest of the diagram. */
export const defineBlock = <P extends Params>(definition: EquationBlock<P>) =>
  checked(definition as EquationBlock);

/** A block that remembers: an rxjs operator from samples of its inputs to held outputs. */
export const defineStreamBlock = <
  P extends Params,
  const Input extends string = never,
  Optional extends string = never,
  Output extends string = never,
>(
  definition: StreamBlock<P, Input, Optional, Output>,
) => checked(definition as unknown as StreamBlock);
