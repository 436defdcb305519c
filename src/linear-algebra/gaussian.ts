import { mersenne } from 'pure-rand/generator/mersenne';
import { xoroshiro128plusFromState } from 'pure-rand/generator/xoroshiro128plus';
import type { RandomGenerator } from 'pure-rand/types/RandomGenerator';

/** 32 bits, each of which depends on every character. The factor is from MurmurHash3. */
function hashOf(text: string, lane: number): number {
  const mix = (bits: number) => Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  let hash = mix(lane);
  for (let i = 0; i < text.length; i++) hash = mix(mix(hash ^ text.charCodeAt(i)));
  return hash;
}

/**
 * The twister's seed, or the four words of a xoroshiro. The twister takes 32 bits, too few to keep
 * thousands of names apart, so those get 128.
 */
export const wordsOf = (seed: number | string) =>
  typeof seed === 'number' && seed < 2 ** 32
    ? [seed]
    : [1, 2, 3, 4].map((lane) => hashOf(String(seed), lane));

function generatorOf(seed: number | string): RandomGenerator {
  const words = wordsOf(seed);
  return words.length === 1 ? mersenne(words[0]) : xoroshiro128plusFromState(words);
}

/** Standard normal numbers by Marsaglia's polar method, in the order that NumPy draws them. */
export function* gaussians(seed: number | string): Generator<number, never> {
  const generator = generatorOf(seed);
  const uniform = () => ((generator.next() >>> 5) * 2 ** 26 + (generator.next() >>> 6)) / 2 ** 53;
  for (;;) {
    const x = 2 * uniform() - 1;
    const y = 2 * uniform() - 1;
    const square = x * x + y * y;
    if (square >= 1 || square === 0) continue;
    const scale = Math.sqrt((-2 * Math.log(square)) / square);
    yield scale * y;
    yield scale * x;
  }
}
