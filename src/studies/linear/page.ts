/** The page of a linear analysis. */
import type { Figure, Panel } from '../../drawing/content.js';
import { rounded } from '../../language/wording.js';
import type { Margins } from '../../lti/margins.js';
import { bodeFigures, nyquistChart, tracesOf } from './frequency-plots.js';
import type { LocusPoint } from './locus.js';
import type { LinearModel } from './model.js';
import { gainLocusChart, parameterLocusChart, poleZeroChart } from './root-plots.js';
import type { StepResponses } from './step-response.js';

export interface Findings {
  readonly model: LinearModel;
  readonly margins?: Margins;
  readonly locus?: { path: string; points: LocusPoint[] };
  readonly steps?: StepResponses;
}

/** At a loop's wire, the signal is the step less what comes back, and that is what is shown. */
function stepFigure({ input, size, times, outputs }: StepResponses, isLoop: boolean): Figure {
  const t = Float64Array.from(times);
  const lines = outputs.flatMap(({ name, linear, simulated }, i) => {
    const own = outputs.length > 1 ? `${name}, ` : '';
    const line = (label: string, values: number[]) => ({
      label: own + label,
      t,
      values: Float64Array.from(values, (value) => (isLoop ? Number(i === 0) - value : value)),
    });
    return [
      ...(simulated ? [line(`simulated with a step of ${rounded(size, 3)}`, simulated)] : []),
      { ...line('linear', linear), isDashed: Boolean(simulated) },
    ];
  });
  const title = isLoop
    ? `Step response of L/(1 + L) at ${input}`
    : `Step response from ${input}${outputs.length === 1 ? ` to ${outputs[0].name}` : ''}`;
  return { title, axis: 'for each unit of the step', lines, marks: [] };
}

/** The panels in one list stand over each other. */
export function panelsOf({ model, margins, locus, steps }: Findings): Panel[][] {
  // A plot would show a loop that lacks the path which cannot be seen.
  const traces = model.stability.reason ? [] : tracesOf(model, margins);
  const isScalar =
    traces.length === 1 && model.inputs.length * model.outputs.length === model.ticks ** 2;
  const scalarMargins = isScalar ? margins : undefined;
  const loci = locus
    ? [parameterLocusChart(locus.path, locus.points, model)]
    : margins && gainLocusChart(model, margins);
  return [
    bodeFigures(traces, scalarMargins),
    isScalar ? [nyquistChart(traces[0], margins)] : [],
    poleZeroChart(model),
    loci ?? [],
    steps ? [stepFigure(steps, Boolean(model.closedPoles))] : [],
  ].filter((panels) => panels.length > 0);
}
