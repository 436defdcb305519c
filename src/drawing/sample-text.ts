import type { Sample } from '../language/value.js';
import { rounded } from '../language/wording.js';

/** As the equation language writes it. */
export function sampleText(sample: Sample): string {
  if (typeof sample === 'number') return Number.isNaN(sample) ? '-' : rounded(sample, 5);
  return `[${sample.map((row) => [row].flat().map(sampleText).join(', ')).join('; ')}]`;
}
