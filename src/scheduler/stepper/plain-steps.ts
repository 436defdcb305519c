/** Lets the stepper take plain steps by itself, and then passes on all that they gave. */
import type { Simulation } from '../../diagram/simulation.js';
import { gridNamed } from '../../solvers/time.js';
import type { Crossings } from '../crossings/crossings.js';
import type { Instants } from '../instants/instants.js';
import type { Integration } from '../integration.js';
import { addressOf, type Machine } from '../machine/machine.js';
import type { Outlet, Stretch } from '../outlet.js';
import { PLAIN as R, type Outline } from './plain-script.js';

/** After so many the caller gets a turn: about a millisecond's worth in a small diagram. */
const MOST_STEPS = 10_000;
const MOST_WORK = 2e6;
/** A try that takes no step has wasted one, so such tries come ever less often. */
const LONGEST_REST = 64;

export class PlainSteps {
  private readonly cells: Float64Array;
  private readonly clocks: Float64Array[];
  private readonly most: number;
  private rest = 0;
  private lastRest = 0;

  constructor(
    private readonly machine: Machine,
    private readonly integration: Integration,
    private readonly instants: Instants,
    private readonly crossings: Crossings,
    private readonly outlet: Outlet,
    { times }: Simulation,
  ) {
    this.cells = machine.bank(Object.keys(R));
    this.clocks = Array.from({ length: machine.stepper.plainClocks }, (_, i) =>
      machine.bank(gridNamed(`clock${i}`)),
    );
    this.most = Math.ceil(Math.min(MOST_STEPS, MOST_WORK / machine.system.plan.graph.size));
    this.cells[R.rowSpan] = outlet.turn;
    this.cells[R.lastInstant] = -Infinity;
    if (!times) return;
    const list = machine.vector(times.length);
    list.set(times);
    this.cells[R.rowList] = addressOf(list) / 8;
  }

  /** The last tick among them. */
  get lastInstant(): number {
    return this.cells[R.lastInstant];
  }

  /** A row up to this much after the last of them belongs to its end. */
  get rowTolerance(): number {
    return this.cells[R.rowTolerance];
  }

  /** Takes those that end before `barrier`, and tells whether there were any. */
  takeBefore(barrier: number, blurAt: Stretch['blurAt']): boolean {
    const { cells, machine, integration, crossings, outlet, instants } = this;
    const { script } = integration;
    if (!script) return false;
    const outline = machine.stepper.partFor(script).outline as Outline;
    const clocks = outline.clocks > 0 ? this.clocks : [];
    const end = Math.min(barrier, clocks.length > 0 ? Infinity : instants.nextClockTick);
    const most = Math.min(this.most, integration.plainStepsBefore(end));
    if (most < 1 || this.rest-- > 0 || outlet.needsEveryStep) return false;
    if (instants.followsSteps || !crossings.isQuiet) return false;

    const { guards, measures, widths } = outline;
    cells[R.barrier] = Math.min(end, outlet.rowTimes.lastOnGrid);
    cells[R.longestStep] = integration.longestStep;
    cells[R.longestPiece] = outlet.longestSmoothStretch;
    cells[R.rowsUsed] = cells[R.piecesUsed] = 0;
    outlet.rowTimes.write(cells, R['row.index']);
    clocks.forEach((clock, i) => instants.clocks[i].ticker.write(clock));
    if (guards > 0) {
      cells[R.window] = crossings.window;
      machine.named('low').set(crossings.low);
      machine.named('high').set(crossings.high);
    }
    machine.refresh();
    const count = machine.scripts(script).takePlainSteps(most);
    // A tick may have been taken back.
    if (clocks.length > 0) machine.touch();
    integration.tookPlainSteps(count);
    this.rest = this.lastRest = count > 0 ? 0 : Math.min(2 * this.lastRest + 1, LONGEST_REST);
    if (count === 0) return false;

    clocks.forEach((clock, i) => instants.clocks[i].ticker.read(clock));
    if (guards > 0) crossings.window = cells[R.window];
    outlet.passBuffer(machine.named('rows'), cells[R['row.index']]);
    if (measures > 0)
      outlet.passSmooth(
        machine.named('pieces').subarray(0, cells[R.piecesUsed]),
        widths.pieces,
        blurAt,
      );
    return true;
  }
}
