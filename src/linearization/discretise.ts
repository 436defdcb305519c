/**
 * The exact discrete model of a network with sampled blocks: it follows one common period from
 * instant to instant, with every value a linear form in the states at its start. What is read from
 * an earlier period is a delay of a whole number of periods.
 */
import { Matrix } from 'ml-matrix';
import { Withheld } from '../language/errors.js';
import type { Timing } from '../compiler/plan.js';
import { discretised } from '../linear-algebra/systems.js';
import { range, zeroRow, type System } from '../lti/system.js';
import { sumOf, type Row } from './dual.js';
import { indicesOf, isSampled, replaced, without, type Network } from './network.js';
import { commonPeriodOf, SIMULTANEOUS, slowestOf, termsOf, type Term } from './terms.js';

/** A system, and the variable that each of its states and then each of its delays stands for. */
export interface Realisation {
  readonly system: System;
  readonly meanings: readonly number[];
  /** How often the inputs and outputs tick in one period. They are listed tick by tick. */
  readonly ticks: number;
}

const MOST_DELAYS = 300;
const unit = (column: number): Row => new Map([[column, 1]]);

/** A variable as it was some time ago, that the continuous part needs all along. */
type Lagged = Pick<Term, 'index' | 'lag'>;

class Period {
  readonly length: number;
  private readonly tolerance: number;
  private readonly terms: Term[][];
  private readonly states: number[];
  /** The continuous states, and then the older copies of them that other states read. */
  private readonly flowing: Lagged[];
  /** The held values that those read. */
  private readonly driving: Lagged[] = [];
  private readonly slopes: [own: number[], driven: number[]][] = [];
  private readonly transitions = new Map<number, number[][]>();
  /** For each variable, its values so far in this period. */
  private readonly records: { time: number; value: Row }[][];
  /** Their columns follow those of the states and the inputs. */
  private readonly pasts: { index: number; time: number; periods: number }[] = [];
  private readonly ticks: number;

  /** The period begins at a tick of `timing`, at which the inputs are set and the outputs read. */
  constructor(
    private readonly network: Network,
    private readonly timing: Timing,
  ) {
    const { variables, rows } = network;
    this.length = commonPeriodOf([
      timing,
      ...variables.filter(isSampled).flatMap((v) => v.timing ?? []),
    ]);
    this.ticks = Math.round(this.length / timing.period);
    this.terms = rows.map((row) => termsOf(network, row));
    const longest = Math.max(0, ...this.terms.flat().map(({ lag }) => lag));
    this.tolerance = SIMULTANEOUS * this.length + 1e-14 * (longest + Math.abs(timing.offset));
    this.states = [...indicesOf(network, 'state'), ...indicesOf(network, 'sampled')];
    this.records = variables.map(() => []);
    this.flowing = indicesOf(network, 'state').map((index) => ({ index, lag: 0 }));
    for (const { index, lag } of this.flowing) this.slopes.push(this.slopeOf(index, lag));
  }

  realised(): Realisation {
    const { network, states, pasts, length, ticks } = this;
    const next = new Map(states.map((index, column) => [index, unit(column)]));
    let flowing = this.flowing.map(({ index, lag }) =>
      lag === 0 ? (next.get(index) as Row) : this.valueOf(index, -lag),
    );
    const outputs: Row[] = [];
    const instants = this.instants();
    instants.forEach((time, i) => {
      this.flowing.forEach(
        ({ index, lag }, k) => lag === 0 && this.record(index, time, flowing[k]),
      );
      outputs.push(...this.tick(time, next));
      flowing = this.flow(flowing, time, (instants[i + 1] ?? length) - time);
    });
    this.flowing.forEach(({ index, lag }, k) => lag === 0 && next.set(index, flowing[k]));

    const inputs = range(ticks * network.inputs.length, states.length);
    const columns = [
      ...range(states.length),
      ...range(pasts.length, states.length + inputs.length),
      ...inputs,
    ];
    const rows = [...next.values(), ...pasts.map(({ index, time }) => this.valueOf(index, time))];
    const system = {
      matrix: [...rows, ...outputs].map((row) => columns.map((column) => row.get(column) ?? 0)),
      states: states.length,
      delays: pasts.map(({ periods }) => periods * length),
      inputs: inputs.length,
      period: length,
    };
    return { system, meanings: [...states, ...pasts.map(({ index }) => index)], ticks };
  }

  private slopeOf(state: number, stateLag: number): [number[], number[]] {
    const parts: [number[], number[]] = [[], []];
    for (const { index, lag, weight } of this.terms[state]) {
      const isState = this.network.variables[index].kind === 'state';
      const [list, part] = isState ? [this.flowing, parts[0]] : [this.driving, parts[1]];
      const total = stateLag + lag;
      let at = list.findIndex(
        (each) => each.index === index && Math.abs(each.lag - total) <= this.tolerance,
      );
      if (at < 0) at = list.push({ index, lag: total }) - 1;
      part[at] = (part[at] ?? 0) + weight;
    }
    return parts;
  }

  private timingOf(index: number): Timing {
    const { period, offset } = this.network.variables[index].timing ?? this.timing;
    return { period, offset: offset - this.timing.offset };
  }

  /** The last tick of a variable's clock, at or before `time`. */
  private lastTick(index: number, time: number): number {
    const { period, offset } = this.timingOf(index);
    return offset + period * Math.floor((time - offset + this.tolerance) / period);
  }

  private periodsBefore(time: number): number {
    return -Math.floor((time + this.tolerance) / this.length);
  }

  /** The ticks, the times at which a delayed tick arrives, and those at which a state is read. */
  private instants(): number[] {
    const { network, length, tolerance } = this;
    const ticksOf = (index: number) => {
      const { period, offset } = this.timingOf(index);
      return range(Math.round(length / period)).map((k) => offset + k * period);
    };
    const clocked = [...indicesOf(network, 'held'), ...indicesOf(network, 'sampled')];
    const read = (index: number) => [
      0,
      ...this.terms[index].flatMap((term) =>
        network.variables[term.index].kind === 'state' ? term.lag : [],
      ),
    ];
    const times = [
      ...[...clocked, ...network.inputs, ...network.outputs].flatMap((index) =>
        [...new Set(read(index))].flatMap((lag) => ticksOf(index).map((tick) => tick - lag)),
      ),
      ...this.driving.flatMap(({ index, lag }) => ticksOf(index).map((tick) => tick + lag)),
      ...this.flowing.map(({ lag }) => -lag),
    ].map((time) => Math.max(0, time + length * this.periodsBefore(time)));
    return [0, ...times]
      .sort((a, b) => a - b)
      .filter((time, i, all) => i === 0 || time - all[i - 1] > tolerance);
  }

  private record(index: number, time: number, value: Row): void {
    this.records[index].push({ time, value });
  }

  /** What is held takes its new value at the very tick. */
  private valueOf(index: number, asked: number): Row {
    const { network, pasts, tolerance } = this;
    const moment = network.variables[index].kind === 'state' ? asked : this.lastTick(index, asked);
    const periods = this.periodsBefore(moment);
    const time = moment + periods * this.length;
    const isThen = (other: { time: number }) => Math.abs(other.time - time) <= 2 * tolerance;
    if (periods === 0) return this.records[index].findLast(isThen)?.value ?? unit(~index);
    let at = pasts.findIndex(
      (past) => past.index === index && past.periods === periods && isThen(past),
    );
    if (at < 0) at = pasts.push({ index, time, periods }) - 1;
    if (at >= MOST_DELAYS)
      throw new Withheld(
        `its delays hold over ${MOST_DELAYS} ticks of a clock that is not the slowest`,
      );
    return unit(this.states.length + this.ticks * network.inputs.length + at);
  }

  /** Does an instant in the order of docs/time.md, and gives the outputs if they are due. */
  private tick(time: number, states: Map<number, Row>): Row[] {
    const { network } = this;
    const isDue = (index: number) => time - this.lastTick(index, time) <= 2 * this.tolerance;
    const evaluated = (own: number) =>
      sumOf(
        this.terms[own].map(({ index, lag, weight }) => [
          weight,
          network.variables[index].kind === 'sampled'
            ? (states.get(index) as Row)
            : this.valueOf(index, time - lag),
        ]),
      );
    const count = Math.round(time / this.timing.period) * network.inputs.length;
    network.inputs.forEach((input, i) => {
      if (isDue(input)) this.record(input, time, unit(this.states.length + count + i));
    });

    // Those that tick together read each other's new values, which stand as ~index until solved.
    const due = indicesOf(network, 'held').filter(isDue);
    let values = due.map(evaluated);
    due.forEach((index, i) => {
      const pivot = 1 - (values[i].get(~index) ?? 0);
      if (pivot === 0) throw new Withheld('a loop of sampled blocks with no lag has no solution');
      const own = sumOf([[1 / pivot, without(values[i], ~index)]]);
      values = values.map((value, k) => (k === i ? own : replaced(value, ~index, own)));
    });
    due.forEach((index, i) => this.record(index, time, values[i]));

    const outputs = network.outputs.filter(isDue).map(evaluated);
    const updated = indicesOf(network, 'sampled').filter(isDue);
    updated.map(evaluated).forEach((value, i) => states.set(updated[i], value));
    return outputs;
  }

  private flow(values: Row[], time: number, duration: number): Row[] {
    const { flowing, driving, slopes, transitions } = this;
    if (flowing.length === 0) return values;
    const key = Math.round(duration / this.tolerance);
    if (!transitions.has(key)) {
      const [A, B] = [flowing.length, Math.max(driving.length, 1)].map(
        (width, part) => new Matrix(slopes.map((own) => Object.assign(zeroRow(width), own[part]))),
      );
      transitions.set(key, discretised(A, B, duration).to2DArray());
    }
    const known = [...values, ...driving.map(({ index, lag }) => this.valueOf(index, time - lag))];
    return (transitions.get(key) as number[][]).map((row) =>
      sumOf(known.map((value, j) => [row[j], value])),
    );
  }
}

/**
 * With no `timing`, the inputs are held for the common period, from a tick of the slowest clock.
 */
export function discretise(network: Network, timing?: Timing): Realisation {
  const timings = network.variables.filter(isSampled).flatMap((each) => each.timing ?? []);
  const { offset } = slowestOf(timings);
  return new Period(network, timing ?? { period: commonPeriodOf(timings), offset }).realised();
}
