/** The report of a sweep: histograms, metrics against what was varied, and percentile bands. */
import type { Build } from '../../model/build.js';
import type { Ledger } from './ledger.js';
import type { Plan } from './plan.js';
import { histogram, percentile, sortedFinite } from './statistics.js';
import { evenSubset, traceLayoutOf } from './traces.js';
import { headingOf } from '../../diagram/instance.js';
import { counted, grouped, listed } from '../../language/wording.js';
import type { Chart, Gallery, ReportContent, Scale } from '../../drawing/content.js';
import { drawingsOf } from '../../drawing/drawings.js';
import type { Provenance } from '../../model/provenance.js';
import { settingText } from './csv.js';
import { leadingMetrics, sweepSummary } from './summary.js';

const MOST_HISTOGRAMS = 12;
const MOST_SCATTERS = 24;
const MOST_DOTS = 1000;
const MOST_BINS = 40;

interface Column {
  name: string;
  values: Float64Array;
}

/** A log scale suits positive numbers that span decades and crowd at the low end. */
function scaleOf(name: string, sorted: Float64Array): Scale {
  const [low, middle, high] = [0, 50, 100].map((percent) => percentile(sorted, percent));
  return { name, log: low > 0 && high >= 100 * low && middle < 0.15 * high };
}

/** Metrics that differ between runs by more than the rounding of their largest element. */
function spreadMetrics(ledger: Ledger, runs: readonly number[]) {
  const columns = leadingMetrics(ledger, runs).map((column) => {
    const sorted = sortedFinite(column.values);
    const [low = 0, high = 0] = [sorted[0], sorted.at(-1)];
    const [metric] = column.name.split('[');
    return { ...column, sorted, metric, width: high - low, size: Math.max(-low, high) };
  });
  const sizeOf = (metric: string) =>
    Math.max(...columns.map((column) => (column.metric === metric ? column.size : 0)));
  return columns
    .filter(({ metric, width }) => width > 1e-11 * sizeOf(metric) && width < Infinity)
    .map((column) => ({ ...column, scale: scaleOf(column.name, column.sorted) }));
}

type Metric = ReturnType<typeof spreadMetrics>[number];

function histogramOf({ name, values, sorted, scale }: Metric): Chart {
  const bins = Math.min(MOST_BINS, Math.ceil(2 * Math.sqrt(sorted.length)));
  const { edges, counts } = histogram(scale.log ? sorted.map(Math.log10) : sorted, bins);
  const missing = values.length - sorted.length;
  return {
    kind: 'histogram',
    title: missing > 0 ? `${name} (not finite in ${counted(missing, 'run')})` : name,
    across: scale,
    up: { name: 'runs' },
    edges: scale.log ? edges.map((edge) => 10 ** edge) : edges,
    counts,
  };
}

/** What was varied, in some runs. Values that are not numbers are counted from 0, and named. */
function variedColumns(plan: Plan, runs: readonly number[]): (Column & { scale: Scale })[] {
  return plan.variations.flatMap((variation, index) => {
    const settings = runs.map((run) => plan.valueAt(run, index));
    const { path: name } = variation;
    const labels = [...new Set(settings.map(settingText))];
    if (labels.length < 2) return [];
    if (settings.every((setting) => typeof setting === 'number')) {
      const values = Float64Array.from(settings);
      return [{ name, values, scale: scaleOf(name, sortedFinite(values)) }];
    }
    if ('draw' in variation) return [];
    const values = Float64Array.from(settings, (setting) => labels.indexOf(settingText(setting)));
    return [{ name, values, scale: { name, labels } }];
  });
}

function scatters(plan: Plan, runs: readonly number[], metrics: readonly Metric[]): Gallery {
  const rows = [...runs.keys()].filter(evenSubset(MOST_DOTS, runs.length));
  const shown = rows.map((row) => runs[row]);
  const varied = variedColumns(plan, shown);
  const pairs = metrics.flatMap((metric) => varied.map((column) => ({ metric, column })));
  const notes = [
    rows.length < runs.length
      ? `Of ${grouped(runs.length)} runs, ${grouped(rows.length)} are shown.`
      : '',
    pairs.length > MOST_SCATTERS
      ? `These are the first ${MOST_SCATTERS} of ${pairs.length} pairs.`
      : '',
  ];
  return {
    title: 'Metrics against what was varied',
    note: ['A dot is a run.', ...notes].filter(Boolean).join(' '),
    charts: pairs.slice(0, MOST_SCATTERS).map(({ metric, column }) => ({
      kind: 'scatter',
      title: `${metric.name} against ${column.name}`,
      across: column.scale,
      up: metric.scale,
      points: rows.map((row, index) => [column.values[index], metric.values[row]]),
    })),
  };
}

/** That of a plot which shows the output, as it may give the unit. */
function axisOf(output: string, { root }: Build): string {
  const showing = root().interior?.plots.find(
    ({ axis, lines }) => axis && [...lines.values()].some(({ written }) => written === output),
  );
  return showing?.axis ?? output;
}

/** For each output, the percentiles of its first elements at each time. */
export function bandCharts(traces: readonly Float32Array[], build: Build): Chart[] {
  const { times, curves } = traceLayoutOf(build);
  const bands = curves.map(({ output, label }, curve) => ({
    output,
    label,
    percentiles: Array.from(times, (_, row) => {
      const values = Float64Array.from(traces, (trace) => trace[curve * times.length + row]);
      const sorted = sortedFinite(values);
      return [5, 25, 50, 75, 95].map((percent) => percentile(sorted, percent));
    }),
  }));
  return [...new Set(curves.map(({ output }) => output))].map((name) => ({
    kind: 'bands',
    title: name,
    across: { name: 'time (s)' },
    up: { name: axisOf(name, build) },
    times,
    bands: bands.filter(({ output }) => output === name),
  }));
}

function descriptionOf({ count, variations, isRandom, seed }: Plan): string {
  const paths = listed(variations.map(({ path }) => path));
  return `${counted(count, 'run')}, varying ${paths}${isRandom ? `, with seed ${seed}` : ''}.`;
}

/** `base` is the diagram before it was varied. */
export function sweepContent(ledger: Ledger, base: Build, provenance: Provenance): ReportContent {
  const { plan } = ledger;
  const runs = ledger.runsWhere((status) => status === 'ok');
  const metrics = spreadMetrics(ledger, runs);
  const traces = [...ledger.traces.values()];
  const galleries: Gallery[] = [
    {
      title: 'Histograms',
      note: `Of the first metrics that differ among the ${counted(runs.length, 'finished run')}.`,
      charts: metrics.slice(0, MOST_HISTOGRAMS).map(histogramOf),
    },
    scatters(plan, runs, metrics),
    {
      title: 'Outputs',
      note:
        `The median of ${counted(traces.length, 'finished run')}, ` +
        'with bands from 25% to 75% and from 5% to 95%.',
      charts: traces.length > 0 ? bandCharts(traces, base) : [],
    },
  ];
  return {
    title: `Sweep of ${headingOf(base.root()).title}`,
    description: descriptionOf(plan),
    warnings: [...base.notices],
    tables: sweepSummary(ledger),
    figures: [],
    galleries: galleries.filter(({ charts }) => charts.length > 0),
    drawings: drawingsOf(base.root()).slice(0, 1),
    provenance,
  };
}
