export * from './block-api.js';
export type { Comparison, Contender } from './analysis/compare.js';
export type { DriveOptions, TimedValue } from './analysis/drive.js';
export type {
  AsyncRunOptions,
  Model,
  ObserveOptions,
  Outline,
  RunOptions,
  Step,
} from './analysis/model.js';
export {
  bode,
  margins,
  type BodeOptions,
  type BodePoint,
  type Margins,
} from './analysis/linear/frequency.js';
export {
  linearize,
  type LinearizeOptions,
  type LinearModel,
  type OperatingPoint,
} from './analysis/linear/linearize.js';
export { openLoop } from './analysis/linear/loop.js';
export { RunError, type Result, type ResultJson, type Stats } from './analysis/result.js';
export type { Session } from './analysis/session.js';
export type { SweepRow } from './analysis/sweep/ledger.js';
export type { Verification } from './analysis/verification.js';
export {
  compare,
  compile,
  load,
  type CompareOptions,
  type CompileOptions,
  type LoadOptions,
} from './compile.js';
export type { Diagram } from './diagram/diagram.js';
export { DiagramError, type Fault } from './diagram/faults.js';
export type { DiagramJson } from './diagram/schema.js';
export { saveDiagram, swapped } from './editing.js';
export type { Sample, Shape } from './language/value.js';
export { runToCsv, saveResult } from './node/save.js';
export { sweep, type SweepOptions } from './node/sweep/sweep.js';
export { builtInBlocks } from './registry.js';
export { renderComparison } from './report/comparison.js';
export { renderReport } from './report/render.js';
export type { LoggedEvent } from './scheduler/journal.js';
export { shippedDiagrams } from './shipped.js';
