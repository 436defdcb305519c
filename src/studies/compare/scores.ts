/** The columns of a comparison, and the metrics that are added to a diagram for them. */
import type { Diagram } from '../../diagram/diagram.js';
import type { Instance } from '../../diagram/instance.js';
import type { Result } from '../../model/result.js';

/** Has the name of no metric of a diagram's own, whose `settling` may mean something else. */
const SETTLING = 'settlingInCommonBand';
export const REFERENCE_SIZE = 'rmsOfReference';
/** The error has settled once it stays below this share of the peak of the reference. */
const BAND = 0.01;
/** What stands for the reference: the first of these that is an output, or feeds the contenders. */
const REFERENCES = ['xm', 'ym', 'r'];
/** A loop that goes unstable may oscillate ever faster, and must not hold up the others. */
const MOST_STEPS = 5e6;

/** One that a diagram lacks is made from its outputs. */
const STANDARD: Record<string, { output: string; metric: string }> = {
  settling: { output: 'e', metric: 'settlingTime(e, 0.01)' },
  peakError: { output: 'e', metric: 'peak(e)' },
  rmsError: { output: 'e', metric: 'rms(e)' },
  effort: { output: 'u', metric: 'rms(u)' },
  peakInput: { output: 'u', metric: 'peak(u)' },
  gainError: { output: 'phiError', metric: 'norm(final(phiError))' },
};

function referenceIn({ interior }: Instance, block: string): string | undefined {
  const wires = interior?.blocks.get(block)?.wires;
  const feeding = (name: string) => {
    const from = wires?.get(name)?.from;
    return from && !from.inward ? `${from.block.path}.${from.name}` : undefined;
  };
  return REFERENCES.map((name) => (interior?.outputs.has(name) ? name : feeding(name))).find(
    Boolean,
  );
}

export function withStandardMetrics(diagram: Diagram, root: Instance, block: string): Diagram {
  const { outputs = {}, metrics = {}, simulation } = diagram.sheet.json;
  const hasControl = root.interior?.blocks.get(block)?.interior?.outputs.has('u');
  if (hasControl && !('u' in outputs)) diagram = diagram.edit(['outputs', 'u'], `${block}.u`);
  for (const [name, { output, metric }] of Object.entries(STANDARD)) {
    if (output in (diagram.sheet.json.outputs ?? {}) && !(name in metrics))
      diagram = diagram.edit(['metrics', name], metric);
  }
  const reference = 'e' in outputs && referenceIn(root, block);
  if (reference)
    diagram = diagram
      .edit(['metrics', SETTLING], `settlingBelow(e, ${BAND}*peak(${reference}))`)
      .edit(['metrics', REFERENCE_SIZE], `rms(${reference})`);
  return simulation?.maxSteps === undefined
    ? diagram.edit(['simulation', 'maxSteps'], MOST_STEPS)
    : diagram;
}

/** The standard ones, or else the diagram's own scalar metrics. */
export function columnsOf(results: readonly Result[]): string[] {
  const scalars = new Set(
    results.flatMap(({ metrics }) =>
      Object.keys(metrics).filter((name) => typeof metrics[name] === 'number'),
    ),
  );
  const standard = Object.keys(STANDARD).filter((name) => scalars.has(name));
  return standard.some((name) => STANDARD[name].output === 'e')
    ? standard
    : [...scalars].filter((name) => !name.includes('/'));
}

export function scoreOf({ failure, metrics }: Result, column: string): number {
  // A reference of zero gives no band, and the error is then judged by its own peak.
  const isInBand = column === 'settling' && Number(metrics[REFERENCE_SIZE]) > 0;
  return failure ? NaN : Number(metrics[isInBand ? SETTLING : column] ?? NaN);
}
