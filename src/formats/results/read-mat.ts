/** A result from its MAT-file. */
import { errorAt } from '../../diagram/faults.js';
import type { Place } from '../../diagram/place.js';
import { plainShape, sizeOf, toSample, type Shape } from '../../language/value.js';
import type { Result } from '../../model/result.js';
import { causeOf, Damaged } from '../logs/unpack.js';
import { detailsIn, resultFrom, shapeIn, type Details } from './details.js';
import { isNumbers, valuesIn, type MatNumbers, type MatValue } from './mat-values.js';
import { checkVersion, parsedJson } from './read-json.js';
import { misplacedRow } from './samples.js';

type Values = Map<string, MatValue>;

/** Of a part that every result has. */
function due<T extends MatValue>(value: MatValue | undefined, is: (value: MatValue) => boolean): T {
  if (value === undefined || !is(value)) throw new Damaged();
  return value as T;
}

const isText = (value: MatValue) => typeof value === 'string';
const numbers = (value?: MatValue) => due<MatNumbers>(value, isNumbers);
const struct = (value?: MatValue) => due<Values>(value, (each) => each instanceof Map);
const texts = (value?: MatValue) =>
  due<string[]>(value, (each) => Array.isArray(each) && each.every(isText));

/** A variable that gives way to an output of its name. Only outputs are numbers. */
const besideOutputs = (values: Values, stem: string) =>
  [...values].find(([name, value]) => name.replace(/_\d+$/, '') === stem && !isNumbers(value))?.[1];

/** From MATLAB's order to samples of matrices that lie row by row. */
function byRows({ rows, cols }: Shape, data: Float64Array): Float64Array {
  const count = data.length / (rows * cols);
  return data.map((_, index) => {
    const [sample, element] = [Math.floor(index / (rows * cols)), index % (rows * cols)];
    return data[sample + count * (Math.floor(element / cols) + rows * (element % cols))];
  });
}

function checkHeader(bytes: Uint8Array, place: Place): void {
  const header = String.fromCharCode(...bytes.subarray(0, 116));
  const [, kind, version] =
    /^MATLAB 5\.0 MAT-file, Loopwright (.*) version (\d+)/.exec(header) ?? [];
  if (kind === 'result') return checkVersion({ version: Number(version) }, place);
  const cause = kind
    ? `this is not the result of a run, but a ${kind}`
    : 'this is not a MAT file that Loopwright wrote. The block "from-file" reads those of others.';
  throw errorAt(place, cause);
}

function eventsIn(values: Values): Details['events'] {
  const fields = struct(values.get('events'));
  const [blocks, names] = [texts(fields.get('block')), texts(fields.get('name'))];
  const { data } = numbers(fields.get('t'));
  if (blocks.length !== data.length || names.length !== data.length) throw new Damaged();
  return Array.from(data, (t, index) => ({ t, block: blocks[index], name: names[index] }));
}

function resultIn(values: Values, place: Place): Result {
  const jsonIn = (stem: string) => {
    const text = besideOutputs(values, stem);
    return text && parsedJson(`${place.source.name}, ${stem}`, due<string>(text, isText)).value;
  };
  const details = detailsIn(
    { ...(jsonIn('details') as object), provenance: jsonIn('provenance') },
    place,
  );
  const table = besideOutputs(values, 'originalNames');
  const nameOf = (kind: string, identifier: string) =>
    table ? due<string>(struct(struct(table).get(kind)).get(identifier), isText) : identifier;

  const { data: t } = numbers(values.get('t'));
  if (misplacedRow(t) >= 0) throw new Damaged();
  const outputs = [...values].flatMap(([identifier, value]) => {
    if (identifier === 't' || !isNumbers(value)) return [];
    const [count, rows, cols = 1] = value.sizes;
    if (count !== t.length) throw new Damaged();
    const name = nameOf('outputs', identifier);
    const shape = shapeIn(details, name, plainShape(rows, cols));
    return { name, shape, samples: byRows(shape, value.data) };
  });
  const metrics = [...struct(values.get('metrics'))].map(([identifier, value]) => {
    const { sizes, data } = numbers(value);
    const [name, [rows, cols]] = [nameOf('metrics', identifier), sizes];
    // A column may have been a list of rows, which the details still show.
    const known = details.metrics?.[name];
    const shape = plainShape(rows, cols, Array.isArray(known) && Array.isArray(known[0]));
    if (sizeOf(shape) !== data.length) throw new Damaged();
    return [name, toSample(shape, byRows(shape, data))];
  });
  const rows = {
    t,
    signals: Object.fromEntries(outputs.map(({ name, samples }) => [name, samples])),
    shapes: Object.fromEntries(outputs.map(({ name, shape }) => [name, shape])),
  };
  const warnings = texts(values.get('warnings')).slice(details.failure ? 1 : 0);
  const own = { events: eventsIn(values), metrics: Object.fromEntries(metrics), warnings };
  return resultFrom(rows, { ...details, ...own }, place);
}

export function resultInMat(name: string, bytes: Uint8Array): Result {
  const place = { source: { name }, path: [] };
  checkHeader(bytes, place);
  try {
    return resultIn(valuesIn(bytes), place);
  } catch (error) {
    throw errorAt(place, `cannot read this MAT file: ${causeOf(error)}`);
  }
}
