/** Subscribes to a run for each function in a metric that reads it. */
import type { Probe } from '../../compiler/lower.js';
import type { Span } from '../../compiler/plan.js';
import { orReason } from '../../language/errors.js';
import { sizeOf } from '../../language/value.js';
import type { Run } from '../../scheduler/run.js';
import { followMargins } from './margins.js';
import { settingOf, type Reading } from './plan.js';
import { Pieces, type Piece } from './pieces.js';
import type { Part, Reducer } from './reducer.js';
import { REDUCERS } from './reducers.js';

const TOO_FAST =
  'its signal changes too fast to be followed. ' +
  'Lower simulation.outputStep until the rows show that signal.';

/** Tells a reading's value so far. */
export type Teller = (...lateSettings: number[]) => number | Float64Array;

function followEvent({ outlet }: Run, { name, event }: Reading, { offset, size }: Part): Teller {
  let [count, first, then] = [0, NaN, new Float64Array(size).fill(NaN)];
  outlet.events.subscribe(({ t, block, name: fired, values }) => {
    if (fired !== event?.name || !event.blocks.has(block) || count++ > 0) return;
    [first, then] = [t, values.slice(offset, offset + size)];
  });
  return () => (name === 'atEvent' ? then : name === 'eventTime' ? first : count);
}

export function followReadings(
  run: Run,
  readings: readonly Reading[],
  probes: ReadonlyMap<Probe, Span>,
  /** Is given every piece: those of plain steps many at a time. */
  log?: { add(piece: Piece): void; addAll(data: Float64Array): void },
): Teller[] {
  const { outlet, simulation, machine } = run;
  const [rowWidth, width] = [machine.system.log, machine.system.measures].map(
    ({ roots }) => roots.length,
  );
  const { variation } = machine.system;
  const copies = 1 + (variation?.count ?? 0);
  const base = (rowWidth - width) / copies;
  const reducers: Reducer[] = [];
  // The dense output of odex is of high degree.
  const isSimple = machine.system.measures.isLinear && simulation.solver !== 'odex';
  let isInBulk = false;
  const visit = (piece: Piece) => {
    for (let i = 0; i < reducers.length; i++) reducers[i].add(piece);
    if (!isInBulk) log?.add(piece);
  };
  const pieces = new Pieces(width, simulation, isSimple, visit, width / copies);

  const margins: ReturnType<typeof followMargins>[] = [];
  const tellers = readings.map((reading): Teller => {
    if (reading.tap !== undefined) {
      if (variation) return () => NaN;
      const read = (margins[reading.tap] ??= followMargins(
        run,
        machine.system.plan.taps[reading.tap],
      ));
      return () => read(reading.name);
    }
    const span = reading.probe && probes.get(reading.probe);
    const [offset, size] = span ? [span.offset, sizeOf(span.shape)] : [0, 0];
    if (reading.event) return followEvent(run, reading, { offset, size });
    const kind = REDUCERS.get(reading.name);
    if (!kind) return () => outlet.lastRow.subarray(offset, offset + size);
    const reducer = kind.create(
      { offset: offset - base, size },
      simulation.atol,
      ...(kind.areSettingsLate ? [] : reading.settings.map(settingOf)),
    );
    reducers.push(reducer);
    return (...lateSettings) => {
      const isLost = [...pieces.lost].some((i) => base + i >= offset && base + i < offset + size);
      const result = isLost ? TOO_FAST : orReason(() => reducer.result(...lateSettings));
      if (typeof result !== 'string') return result;
      run.journal.warn('', `${span?.name} has no value, as ${result}`);
      return new Float64Array(kind.isElementwise ? size : 1).fill(NaN);
    };
  });

  if (width > 0) {
    outlet.longestSmoothStretch = pieces.longestSmooth;
    outlet.smoothStretches.subscribe((stretches) => {
      log?.addAll(stretches.data);
      isInBulk = true;
      pieces.addSmooth(stretches);
      isInBulk = false;
    });
    outlet.stretches.subscribe((stretch) => {
      pieces.addStretch(stretch);
      outlet.longestSmoothStretch = pieces.longestSmooth;
    });
    // One subscriber serves them all, as passing a row on costs more than most of them do.
    outlet.rowBatches.subscribe(({ count, times, values }) => {
      for (let row = 0; row < count && !isSimple; row++)
        pieces.addRow(times[row], values, base + row * rowWidth, copies, rowWidth / copies);
      for (const reducer of reducers) reducer.addRows?.({ count, times, values }, base, rowWidth);
    });
  }
  return tellers;
}
