/** From the rows of a run to what the gauges on blocks read. */
import { builtInBlocks, type Gauge, type Result } from '../../index.js';
import { toSignal } from '../../language/signal.js';
import { sizeOf, withData } from '../../language/value.js';
import { messageOf } from '../../language/wording.js';
import type { GaugeLog, Reading } from '../protocol.js';
import { userBlocks } from './blocks.js';

const MOST_GAUGES = 24;
/** A gauge that changes more often is read at every so many rows. */
const MOST_READINGS = 2000;
const MOST_POINTS = 24;

type Rows = Pick<Result, 't' | 'signals' | 'shapes'>;

/** By path, those of these types that can be read. */
export function gaugesOf(
  types: Readonly<Record<string, string>>,
  ports: object,
): Map<string, Gauge> {
  const definitions = [...builtInBlocks, ...userBlocks];
  const found = Object.entries(types).flatMap(([path, type]): [string, Gauge][] => {
    const gauge = definitions.findLast((each) => each.type === type)?.gauge;
    return gauge?.reads.every((port) => Object.hasOwn(ports, `${path}.${port}`))
      ? [[path, gauge]]
      : [];
  });
  return new Map(found.slice(0, MOST_GAUGES));
}

export const portsReadBy = (gauges: ReadonlyMap<string, Gauge>) =>
  [...gauges].flatMap(([path, { reads }]) => reads.map((port) => `${path}.${port}`));

function readingAt(path: string, gauge: Gauge, { signals, shapes }: Rows, row: number): Reading {
  const ports = gauge.reads.map((port) => {
    const [shape, samples] = [shapes[`${path}.${port}`], signals[`${path}.${port}`]];
    return [
      port,
      toSignal(withData(shape, samples.subarray(row * sizeOf(shape), (row + 1) * sizeOf(shape)))),
    ];
  });
  try {
    const { text, points } = gauge.show(Object.fromEntries(ports));
    return { text: `${text}`, points: points?.transpose().to2DArray().slice(0, MOST_POINTS) };
  } catch (error) {
    return { text: messageOf(error) };
  }
}

function logOf(path: string, gauge: Gauge, rows: Rows): GaugeLog {
  const differs = (port: string, row: number) => {
    const [samples, size] = [
      rows.signals[`${path}.${port}`],
      sizeOf(rows.shapes[`${path}.${port}`]),
    ];
    for (let i = row * size; i < (row + 1) * size; i++)
      if (samples[i] !== samples[i - size]) return true;
    return false;
  };
  const changes = [...rows.t.keys()].filter(
    (row) => row === 0 || gauge.reads.some((port) => differs(port, row)),
  );
  const stride = Math.ceil(changes.length / MOST_READINGS);
  const kept = changes.filter((_, i) => i % stride === 0 || i === changes.length - 1);
  return {
    times: kept.map((row) => rows.t[row]),
    readings: kept.map((row) => readingAt(path, gauge, rows, row)),
  };
}

export const logsOf = (gauges: ReadonlyMap<string, Gauge>, rows: Rows): Record<string, GaugeLog> =>
  Object.fromEntries([...gauges].map(([path, gauge]) => [path, logOf(path, gauge, rows)]));
