import { backgroundOf, type Result } from '../../model/result.js';
import { FORMAT_VERSION } from '../../diagram/schema.js';

function* listOf(length: number, item: (index: number) => unknown): Generator<string> {
  yield '[';
  for (let index = 0; index < length; index++)
    yield (index > 0 ? ',' : '') + JSON.stringify(item(index));
  yield ']';
}

/** The text of `result.toJSON()` in pieces, as a long one does not fit in a string. */
export function* jsonOf(result: Result): Generator<string> {
  const { t, events, metrics, warnings, stats, failure, verification } = result;
  const opening = JSON.stringify({ version: FORMAT_VERSION, ...backgroundOf(result) });
  yield `${opening.slice(0, -1)},\n"t":`;
  yield* listOf(t.length, (row) => t[row]);
  yield ',\n"signals":{';
  for (const [index, name] of Object.keys(result.signals).entries()) {
    yield `${index > 0 ? ',' : ''}\n${JSON.stringify(name)}:`;
    yield* listOf(t.length, (row) => result.sample(name, row));
  }
  yield '},\n"events":';
  yield* listOf(events.length, (index) => events[index]);
  yield `,\n${JSON.stringify({ metrics, warnings, stats, failure, verification }).slice(1)}\n`;
}
