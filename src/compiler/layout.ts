import type { Replacements } from './tape.js';
import { SINE_TABLE } from './wasm/sine.js';

interface Content {
  readonly place: number;
  readonly values: Float64Array;
}

/** Hands out places in a run's memory, counted in doubles, and keeps their first values. */
export class Layout {
  size = 0;
  readonly contents: Content[] = [];
  private readonly parameters: Content[] = [];

  constructor() {
    this.reserve(SINE_TABLE.length, SINE_TABLE);
  }

  reserve(count: number, values?: Float64Array): number {
    const place = this.size;
    this.size += count;
    if (values) this.contents.push({ place, values });
    return place;
  }

  reserveParameters(values: Float64Array): number {
    const place = this.reserve(values.length, values);
    this.parameters.push({ place, values });
    return place;
  }

  forEachParameter(
    replaced: Replacements | undefined,
    visit: (place: number, value: number) => void,
  ): void {
    for (const { place, values } of this.parameters)
      (replaced?.get(values) ?? values).forEach((value, i) => visit(place + i, value));
  }

  fill(memory: Float64Array, replaced?: Replacements): void {
    memory.fill(0, 0, this.size);
    for (const { place, values } of this.contents) {
      const now = replaced?.get(values) ?? values;
      if (now.length === 1) memory[place] = now[0];
      else memory.set(now, place);
    }
  }
}
