/** Results as a MAT-file. */
import { backgroundOf, type Result } from '../../model/result.js';
import { identifiers } from './mat-names.js';
import { byColumns, doubles, headerOf, matrixOf, struct, text, texts } from './mat-variables.js';

const eventsOf = ({ events }: Result) =>
  struct([
    [
      't',
      doubles(
        [events.length, 1],
        Float64Array.from(events, (event) => event.t),
      ),
    ],
    ['block', texts(events.map(({ block }) => block))],
    ['name', texts(events.map(({ name }) => name))],
  ]);

type Naming = [identifier: string, name: string][];

function namingOf(record: object, taken?: readonly string[]): Naming {
  const names = Object.keys(record);
  return identifiers(names, taken).map((identifier, index) => [identifier, names[index]]);
}

const tableOf = (naming: Naming) =>
  struct(naming.map(([identifier, name]) => [identifier, text(name)]));

/**
 * `t`, `events`, `metrics` and `warnings`; each output, with time as its first index; and
 * `originalNames`, which leads from variables and fields back to the names in the diagram.
 * `provenance` and `details` are JSON, as the paths and labels in them cannot name fields.
 */
export function* matOf(result: Result): Generator<Uint8Array> {
  const { t, signals, shapes, metrics, warnings, failure } = result;
  yield* headerOf('result');
  const fields = namingOf(metrics);
  const fixed = {
    t: doubles([t.length, 1], t),
    events: eventsOf(result),
    metrics: struct(fields.map(([field, name]) => [field, matrixOf(metrics[name])])),
    warnings: texts(failure ? [failure, ...warnings] : warnings),
  };
  for (const [name, variable] of Object.entries(fixed)) yield* variable(name);

  const outputs = namingOf(signals, Object.keys(fixed));
  for (const [identifier, name] of outputs) {
    const shape = shapes[name];
    const sizes = [t.length, shape.rows, ...(shape.cols > 1 ? [shape.cols] : [])];
    yield* doubles(sizes, byColumns(shape, signals[name]))(identifier);
  }

  const variables = outputs.map(([identifier]) => identifier);
  const { provenance, ...background } = backgroundOf(result);
  const { stats, verification } = result;
  const details = { ...background, metrics, stats, failure, verification };
  const added = Object.entries({
    originalNames: struct([
      ['outputs', tableOf(outputs)],
      ['metrics', tableOf(fields)],
    ]),
    ...(provenance && { provenance: text(JSON.stringify(provenance)) }),
    details: text(JSON.stringify(details)),
  });
  for (const [name, variable] of added) yield* variable(identifiers([name], variables)[0]);
}
