/** All that a block's author needs. The built-in blocks use nothing else. */
export {
  defineBlock,
  defineStreamBlock,
  type BlockDefinition,
  type BlockFunction,
  type Equation,
  type Equations,
  type EventRule,
  type Samples,
  type StreamContext,
} from './diagram/definition.js';
export type { Face, Gauge } from './diagram/face.js';
export { BlockError } from './diagram/faults.js';
export type { DataFile } from './diagram/files.js';
export type { Formula } from './diagram/formula.js';
export { param, type Param } from './diagram/param.js';
export { defineStepBlock } from './diagram/step-block.js';
export { decodeText } from './diagram/text.js';
export { readLog, type Log, type LogOptions } from './formats/logs/read-log.js';
export type { MatrixLike, Signal } from './language/signal.js';
export { rounded, suggestion } from './language/wording.js';
export { gaussians } from './linear-algebra/gaussian.js';
export * as linear from './linear-algebra/index.js';
