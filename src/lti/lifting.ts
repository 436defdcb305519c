/**
 * A wire that ticks several times in a loop's period mixes frequencies that lie 2 pi/period apart.
 */
import { distance, polar, times, type Complex } from './complex.js';
import { lociOf } from './loci.js';
import type { Lifting } from './margins.js';
import { Response } from './response.js';
import { range, type System } from './system.js';

/** Gives what comes back at the very frequency that goes in, by element. */
export function meanResponseOf(loop: System, ticks: number) {
  const response = new Response(loop);
  const [elements, spacing] = [range(loop.inputs / ticks), (loop.period ?? 0) / ticks];
  const pairs = range(ticks).flatMap((i) => range(ticks).map((j) => [i, j]));
  return (frequency: number): Complex[][] => {
    const lifted = response.at(frequency);
    const meanOf = (row: number, column: number) =>
      pairs
        .map(([i, j]) => {
          const entry = lifted[i * elements.length + row][j * elements.length + column];
          return times(entry, polar(1 / ticks, frequency * spacing * (j - i)));
        })
        .reduce((a, b) => ({ re: a.re + b.re, im: a.im + b.im }));
    return elements.map((row) => elements.map((column) => meanOf(row, column)));
  };
}

export function liftingOf(loop: System, ticks: number): Lifting | undefined {
  if (ticks === 1 || loop.period === null) return undefined;
  const [meanAt, band] = [meanResponseOf(loop, ticks), (2 * Math.PI) / loop.period];
  return {
    ticks,
    unfolded({ frequency, locus }) {
      const aliases = range(ticks, -Math.floor(ticks / 2)).map((k) => frequency + k * band);
      const misfits = aliases.map((alias) =>
        Math.min(...lociOf(meanAt(alias)).map((other) => distance(other, locus))),
      );
      const best = aliases[misfits.indexOf(Math.min(...misfits))] ?? frequency;
      return { frequency: Math.abs(best), locus: best < 0 ? { ...locus, im: -locus.im } : locus };
    },
  };
}
