/** Several runs in the same charts: one chart for each element, with its reference. */
import { elementName, sizeOf, type Shape } from '../language/value.js';
import { listed } from '../language/wording.js';
import { curvesOf, traceLine } from '../model/plots.js';
import { plotsOf, type Result } from '../model/result.js';
import type { Figure, Line } from './content.js';
import { quantityOf, withLines } from './figures.js';
import { agrees } from './likeness.js';
import { withRunawaysFreed } from './runaways.js';

export interface Run {
  label: string;
  result: Result;
  /** What went wrong, in a word or two. Such a run does not set the range of an axis. */
  trouble?: string;
}

/** One line of a plot, in one run. */
interface Trace {
  run: number;
  label: string;
  /** What it shows, such as `xm` or `norm(e)`. */
  quantity: string;
  isOutput: boolean;
  shape: Shape;
  t: Float64Array;
  samples: Float64Array;
}

interface Plot {
  title: string;
  axis?: string;
  log?: boolean;
  traces: Trace[];
}

type Declared = ReturnType<typeof plotsOf>;

const MOST = { charts: 48, elements: 12, references: 4 };
/** The usual names of what is to follow, and of what it is to follow. */
const TRACKED = [
  ['x', 'xm'],
  ['y', 'ym'],
  ['y', 'r'],
  ['x', 'r'],
];

/** A run's plots, or else its outputs. Its tracking is added if no plot shows the reference. */
function plotsIn(result: Result, run: number, declared: Declared, pair: string[]): Plot[] {
  const { t, signals, shapes } = result;
  const output = (name: string): Trace => ({
    ...{ run, label: name, quantity: name, isOutput: true },
    ...{ shape: shapes[name], t, samples: signals[name] },
  });
  const plots = declared.map(({ title, axis, log, lines }) => ({
    ...{ title, axis, log },
    traces: [...lines].map(([label, formula]) => ({
      ...{ run, label, quantity: quantityOf(label, formula.written), t },
      isOutput: Object.hasOwn(signals, String(formula.written)),
      ...traceLine(formula, result),
    })),
  }));
  const tracked = pair.filter((name) => Object.hasOwn(signals, name));
  const isShown = plots.some(({ traces }) =>
    traces.some(({ quantity }) => quantity.replace(/\[.*/, '') === pair[1]),
  );
  const others =
    plots.length > 0 ? [] : Object.keys(signals).filter((name) => !pair.includes(name));
  return [
    ...(tracked.length > 0 && !isShown ? [{ title: 'Tracking', traces: tracked.map(output) }] : []),
    ...plots,
    ...others.map((title) => ({ title, traces: [output(title)] })),
  ];
}

function grouped<T>(items: T[], keyOf: (item: T) => string): T[][] {
  const groups = new Map<string, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return [...groups.values()];
}

/** Plots of one title are one. Of a run that has two such, the first meets the others' first. */
function merged(byRun: Plot[][]): Plot[] {
  const keyed = byRun.flatMap((plots) =>
    plots.map((plot, index) => {
      const earlier = plots.slice(0, index).filter(({ title }) => title === plot.title);
      return { plot, key: `${earlier.length} ${plot.title}` };
    }),
  );
  return grouped(keyed, ({ key }) => key).map((group) => ({
    ...group[0].plot,
    traces: group.flatMap(({ plot }) => plot.traces),
  }));
}

const elementsOf = ({ label, shape, t, samples }: Trace, most: number) =>
  curvesOf(label, shape, t, samples, most);

/** The trace that can stand for a line in all runs, if there is one. */
function commonTo(runs: readonly Run[], traces: Trace[]): Trace | undefined {
  const sound = traces.filter(({ run }) => !runs[run].trouble);
  const length = ({ t }: Trace) => t[t.length - 1] - t[0] || 0;
  const [longest] = (sound.length > 0 ? sound : traces).toSorted(
    (a, b) => length(b) - length(a) || b.t.length - a.t.length,
  );
  const ours = elementsOf(longest, MOST.elements);
  const isAlike = (trace: Trace) =>
    sizeOf(trace.shape) === sizeOf(longest.shape) &&
    elementsOf(trace, MOST.elements).every((curve, index) => agrees(ours[index], curve));
  // A run that diverges drags on the solver, and so may spoil even its reference.
  const judged = sound.length > 1 ? sound : traces;
  return traces.length === runs.length && judged.every(isAlike) ? longest : undefined;
}

/** A reference of the same size goes element by element. Any other is a set of bounds. */
function referencesFor(references: Trace[], size: number, element: number): Line[] {
  return references.flatMap((trace) => {
    const isPaired = sizeOf(trace.shape) === size;
    const curves = elementsOf(trace, isPaired ? element + 1 : MOST.references);
    return curves.slice(isPaired ? element : 0).map((curve) => ({ ...curve, isReference: true }));
  });
}

function figuresIn(plot: Plot, runs: readonly Run[]) {
  const [first, ...rest] = grouped(plot.traces, ({ label }) => label);
  // With one run, nothing shows which lines depend on it, but a reference still has its name.
  const isNamedSo = ([{ quantity }]: Trace[]) => TRACKED.some(([, name]) => name === quantity);
  const common = rest.map((traces) =>
    runs.length > 1 || isNamedSo(traces) ? commonTo(runs, traces) : undefined,
  );
  const references = common.filter((trace) => trace !== undefined);
  const subjects = [first, ...rest.filter((_, index) => !common[index])];
  const figures = subjects.flatMap((traces) => {
    const [{ label, quantity, shape }] = traces.toSorted(
      (a, b) => sizeOf(b.shape) - sizeOf(a.shape),
    );
    const curves = traces.map((trace) => elementsOf(trace, MOST.elements));
    const size = sizeOf(shape);
    return Array.from({ length: Math.min(size, MOST.elements) }, (_, element): Figure => {
      const named = (name: string) => (size > 1 ? elementName(name, shape, element) : name);
      const lines = traces.flatMap(({ run }, index) => {
        const [{ label, trouble }, curve] = [runs[run], curves[index][element]];
        if (!curve || curve.values.every(Number.isNaN)) return [];
        return { ...curve, label, pen: run, remark: trouble, isWild: trouble !== undefined };
      });
      const isAlone = subjects.length === 1 && size === 1;
      const part = label === plot.title ? named(label) : `${plot.title}: ${named(label)}`;
      return {
        title: isAlone ? plot.title : part,
        axis: plot.axis ?? named(/^\w+$/.test(quantity) || size === 1 ? quantity : label),
        log: plot.log,
        lines:
          lines.length > 0
            ? [...withRunawaysFreed(lines), ...referencesFor(references, size, element)]
            : [],
        marks: [],
      };
    });
  });
  return {
    title: plot.title,
    figures: figures.filter(({ lines }) => lines.length > 0),
    isCut: plot.traces.some(({ shape }) => sizeOf(shape) > MOST.elements),
    // A bound is an expression in parameters, but what a loop is to follow is logged.
    isTracking: references.some(({ isOutput }) => isOutput),
  };
}

/** The number of a run is the `pen` of its lines. `notice` says what there was no room for. */
export function overlaid(runs: readonly Run[]): { figures: Figure[]; notice?: string } {
  const declared = runs.map(({ result }) => withLines(plotsOf(result)));
  // An old file has no plots, and can meet the others only in its outputs.
  const isBare = declared.some((plots) => plots.length === 0);
  const isLogged = (names: string[]) =>
    runs.some(({ result }) => names.every((name) => Object.hasOwn(result.signals, name)));
  const pair = TRACKED.find(isLogged) ?? [];
  const plots = merged(
    runs.map(({ result }, run) => plotsIn(result, run, isBare ? [] : declared[run], pair)),
  );
  const groups = plots
    .slice(0, MOST.charts)
    .map((plot) => figuresIn(plot, runs))
    .sort((a, b) => Number(b.isTracking) - Number(a.isTracking));
  // What only one run has, such as an estimate of its own, compares nothing.
  const isLone = ({ lines }: Figure) => lines.filter((line) => !line.isReference).length < 2;
  const figures = groups
    .flatMap((group) => group.figures)
    .sort((a, b) => Number(isLone(a)) - Number(isLone(b)))
    .slice(0, MOST.charts);
  const short = [
    ...groups.filter((group) => group.isCut || group.figures.some((f) => !figures.includes(f))),
    ...plots.slice(MOST.charts),
  ];
  const limit = `There is room for ${MOST.elements} elements of a signal and ${MOST.charts} charts`;
  const left = listed(short.map(({ title }) => title));
  return { figures, ...(left && { notice: `${limit}, so not all is shown of ${left}.` }) };
}
