export * from './block-api.js';
export {
  compare,
  type CompareOptions,
  type Comparison,
  type Contender,
} from './studies/compare/compare.js';
export type { DriveOptions, TimedValue } from './model/drive.js';
export type {
  AsyncRunOptions,
  Model,
  ObserveOptions,
  Outline,
  RunOptions,
  Step,
} from './model/model.js';
export type { DiskMargin, Margins } from './lti/margins.js';
export type { BodePoint } from './lti/transfer.js';
export { bode, margins, type BodeOptions } from './studies/linear/frequency.js';
export {
  linearize,
  openLoop,
  type LinearizeOptions,
  type LoopOptions,
} from './studies/linear/linearize.js';
export { rootLocus, type LocusPoint } from './studies/linear/locus.js';
export { saveLinearModel } from './studies/linear/save.js';
export type { LinearModel } from './studies/linear/model.js';
export type { OperatingPoint } from './studies/linear/operating-point.js';
export { fit } from './studies/fit/fit.js';
export type { Fit, FittedLog } from './studies/fit/result.js';
export type { FitOptions, FitProgress } from './studies/fit/options.js';
export { renderFit } from './studies/fit/page.js';
export { renderTuning } from './studies/tune/page.js';
export { tune, type TuneOptions, type Tuning } from './studies/tune/tune.js';
export { exportDiagram, type Exported, type ExportOptions } from './export/export.js';
export type { ExportCheck } from './export/verify/verify.js';
export { newLoop, type NewLoopOptions } from './studies/new/loop.js';
export {
  RunError,
  type Result,
  type ResultJson,
  type Sensitivity,
  type Stats,
} from './model/result.js';
export type { Session } from './model/session.js';
export type { SweepRow } from './studies/sweep/ledger.js';
export type { Verification } from './model/differences.js';
export { compile, load, type CompileOptions, type LoadOptions } from './model/compile.js';
export type { Diagram } from './diagram/diagram.js';
export { DiagramError, type Fault } from './diagram/faults.js';
export type { DiagramJson } from './diagram/schema.js';
export { saveDiagram, swapped } from './model/editing.js';
export type { Sample, Shape } from './language/value.js';
export type { Provenance } from './model/provenance.js';
export { loadResult } from './formats/results/load.js';
export { runToCsv, saveResult } from './formats/results/save.js';
export { sweep, type SweepOptions } from './studies/sweep/sweep.js';
export { builtInBlocks } from './model/library/registry.js';
export { renderComparison } from './studies/compare/page.js';
export { renderReport } from './drawing/render.js';
export type { LoggedEvent } from './scheduler/journal.js';
export { shippedDiagrams } from './node/shipped.js';
export type { Figure, Table } from './drawing/content.js';
export { figuresOf, type FigureOptions } from './drawing/plotted.js';
export { summaryOf } from './drawing/summary.js';
export { csvOf } from './formats/results/csv.js';
export { describeBlocks, type BlockDescription } from './studies/describe/blocks.js';
export {
  describeBlockTypes,
  type BlockType,
  type ParamDescription,
} from './studies/describe/types.js';
