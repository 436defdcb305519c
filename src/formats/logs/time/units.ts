/** Units of time, as headings and cells spell them. */
import { tidied } from '../headings.js';

const UNITS: readonly (readonly [RegExp, number])[] = [
  [/^(ps|psecs?|picose[ck]\p{L}*)$/u, 1e-12],
  [/^(ns|nsecs?|nanos|nanose[ckg]\p{L}*|нс)$/u, 1e-9],
  [/^([uμµ]s|[uμµ]secs?|micros|mi[ck]rose[ckg]\p{L}*|мкс)$/u, 1e-6],
  [/^(ms|mse[ck]s?|millis|mill?ise[ckg]\p{L}*|мс)$/u, 1e-3],
  [/^(s|se[ck]s?|seconds?|sekunden?|secondes?|segundos?|с|сек)$/, 1],
  [/^(mins?|minut(e[sn]?|os?|i)|мин)$/, 60],
  [/^(h|hrs?|hours?|stunden?|heures?|horas|ч)$/, 3600],
  [/^(d|days?|tage|jours|días)$/, 86400],
  [/^(weeks?)$/, 604800],
];

/** The length in seconds of the unit that `word` names, if it names one. */
export const secondsPer = (word: string) =>
  UNITS.find(([spelling]) => spelling.test(word.toLowerCase()))?.[1];

/** Whether a cell is a unit of time and no more, as `[ms]` is. */
export const isTimeUnit = (cell: string) =>
  secondsPer(tidied(cell).replace(/^[([]|[)\]]$/g, '')) !== undefined;

function lastUnitIn(text: string) {
  // `Day 1` is a label, and `d time` a difference.
  const words = text.replace(/\bday \d|^d (?=t)/gi, '').match(/[\p{L}']+\d*/gu) ?? [];
  return words
    .flatMap((unit) => {
      const seconds = secondsPer(unit);
      return seconds === undefined ? [] : [{ unit, seconds }];
    })
    .at(-1);
}

/** A multiple of a unit, alone or in brackets: `0.1 s`, `Time (1/100 s)`. */
const MULTIPLE =
  /(?:^|[([])(?:[x×] ?)?((1\/)?(\d+(?:\.\d+)?(?:e[-+]?\d+)?) ?(\p{L}+))(?:$|[)\]])/iu;

function multipleIn(text: string) {
  const [, unit, isInverse, count, word = ''] = MULTIPLE.exec(text) ?? [];
  const seconds = (secondsPer(word) ?? NaN) * (isInverse ? 1 / +count : +count);
  return seconds > 0 ? { unit: `units of ${unit}`, seconds: +seconds.toPrecision(12) } : undefined;
}

/**
 * The unit that a heading gives its times. Brackets count first, and a qualifier last:
 * `ms of day` is in ms, and `Time of day (s)` in seconds.
 */
export function timeUnitOf(heading: string): { unit: string; seconds: number } | undefined {
  const text = tidied(heading)
    .replace(/(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|_/g, ' ')
    .replace(/(milli|micro|nano|pico)[ -](?=sec)/gi, '$1');
  const unqualified = (part: string) => part.split(/[,;@]|\b(?:of|since|from|after|per|at)\b/i)[0];
  const bracketed = text.match(/[([][^()[\]]*/g) ?? [];
  const parts = [...[...bracketed, text].map(unqualified), text];
  return multipleIn(bracketed[0] ?? text) ?? parts.map(lastUnitIn).find(Boolean);
}
