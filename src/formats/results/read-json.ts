/** A result from its JSON. */
import { errorAt } from '../../diagram/faults.js';
import { isRecord, parseJson } from '../../diagram/json.js';
import { within, type Place } from '../../diagram/place.js';
import { FORMAT_VERSION } from '../../diagram/schema.js';
import { isScalar } from '../../language/value.js';
import type { Result, Sensitivity } from '../../model/result.js';
import { detailsIn, resultFrom, shapeIn } from './details.js';
import { mapped, misplacedRow, numbersAt, seriesAt } from './samples.js';

/** To find a line and a column takes a tree of the whole text, which is many times its size. */
const MOST_PLACED_CHARACTERS = 20_000_000;

/** By a key that each has. */
const OTHER_KINDS: [key: string, kind: string][] = [
  ['contenders', 'a comparison. "loopwright report" draws it'],
  ['blocks', 'a diagram. "loopwright run" with --out saves a result of it'],
  ['rss', 'a fit. "loopwright fit" draws one with --report'],
  ['minimize', 'a tuning. "loopwright tune" draws one with --report'],
  ['poles', 'a linear model. "loopwright linearize" draws one with --report'],
  ['notes', 'what describes a CSV file. Give the name of that file'],
];

/** The value of a JSON text, and the place of its top. */
export function parsedJson(name: string, text: string): { value: unknown; place: Place } {
  const source = { name, ...(text.length <= MOST_PLACED_CHARACTERS && { text }) };
  const place = { source, path: [] };
  try {
    return { value: JSON.parse(text), place };
  } catch {
    if (source.text === undefined) throw errorAt(place, 'this is not JSON, or it is cut short');
    return { value: parseJson(source), place };
  }
}

export function checkVersion({ version }: Record<string, unknown>, place: Place): void {
  if (version === FORMAT_VERSION) return;
  const message =
    typeof version === 'number' && version > FORMAT_VERSION
      ? `this file has format version ${version}, and needs a newer Loopwright`
      : `"version" must be ${FORMAT_VERSION}`;
  throw errorAt(within(place, 'version'), message);
}

function recordAt(value: unknown, place: Place, subject: string): Record<string, unknown> {
  if (isRecord(value)) return value;
  throw errorAt(place, `${subject} must be an object`);
}

function signalsIn(owner: Record<string, unknown>, rows: number, outer: Place) {
  const place = within(outer, 'signals');
  return mapped(recordAt(owner.signals, place, 'signals'), (list, name) =>
    seriesAt(list, rows, within(place, name), `signals.${name}`),
  );
}

function sensitivityIn(value: unknown, rows: number, place: Place): Sensitivity {
  const own = recordAt(value, place, 'a sensitivity');
  const metrics = recordAt(own.metrics, within(place, 'metrics'), 'metrics');
  return {
    signals: mapped(signalsIn(own, rows, place), ({ samples }) => samples),
    metrics: mapped(
      metrics,
      (each, name) => numbersAt(each, within(place, 'metrics', name), `metric ${name}`).sample,
    ),
    ...(typeof own.byDifferences === 'string' && { byDifferences: own.byDifferences }),
  };
}

function timesIn(list: unknown, place: Place): Float64Array {
  const { shape, samples } = seriesAt(list, Array.isArray(list) ? list.length : 0, place, 't');
  const odd = isScalar(shape) ? misplacedRow(samples) : 0;
  if (odd < 0) return samples;
  throw errorAt(within(place, odd), `t[${odd}] must be a time, and not before the one before it`);
}

export function resultInJson(value: unknown, place: Place): Result {
  if (!isRecord(value) || !('signals' in value && 't' in value)) {
    const [, kind] = OTHER_KINDS.find(([key]) => isRecord(value) && key in value) ?? [];
    const cause = kind ? `, but ${kind}.` : ', which has "t" and "signals"';
    throw errorAt(place, `this is not the result of a run${cause}`);
  }
  checkVersion(value, place);
  const t = timesIn(value.t, within(place, 't'));
  const series = signalsIn(value, t.length, place);
  const details = detailsIn(value, place);
  const at = within(place, 'sensitivities');
  const rows = {
    t,
    signals: mapped(series, ({ samples }) => samples),
    shapes: mapped(series, ({ shape }, name) => shapeIn(details, name, shape)),
    ...(value.sensitivities !== undefined && {
      sensitivities: mapped(recordAt(value.sensitivities, at, 'sensitivities'), (each, path) =>
        sensitivityIn(each, t.length, within(at, path)),
      ),
    }),
  };
  return resultFrom(rows, details, place);
}
