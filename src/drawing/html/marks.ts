/** The instants that a figure points out. */
import type { Figure } from '../content.js';
import { clamped } from './axes.js';
import type { Frame } from './frame.js';
import type { Entry } from './legend.js';
import { caption, element, pixels, textWidth } from './markup.js';

type Mark = Figure['marks'][number];

const MOST_RULES = 12;
const FONT_SIZE = 11;
const LABEL_ROOM = 150;
const TICK = { stroke: 'currentColor', 'stroke-opacity': 0.55 };

function countsByLabel(marks: Mark[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { label } of marks) counts.set(label, (counts.get(label) ?? 0) + 1);
  return counts;
}

/** "t_s, t_m", "reset ×4" or "a, b, c +9". */
function jointLabel(marks: Mark[]): string {
  const labels = [...countsByLabel(marks)]
    .filter(([label]) => label !== '')
    .map(([label, count]) => (count > 1 ? `${label} ×${count}` : label));
  return labels.slice(0, 3).join(', ') + (labels.length > 3 ? ` +${labels.length - 3}` : '');
}

/**
 * A few marks get a rule and a label each. A crowd gets short ticks, the commonest labels first,
 * so that a one-off event still stands out among hundreds of routine ones.
 */
export function sortedMarks(marks: Mark[]): { rules: Mark[]; ticks: Mark[] } {
  const ordered = marks.filter(({ t }) => Number.isFinite(t)).sort((a, b) => a.t - b.t);
  const counts = countsByLabel(ordered);
  for (let repeats = MOST_RULES; ; repeats--) {
    const isRare = ({ label }: Mark) => (counts.get(label) ?? 0) <= repeats;
    const rules = ordered.filter(isRare);
    if (rules.length <= MOST_RULES)
      return { rules, ticks: ordered.filter((mark) => !isRare(mark)) };
  }
}

export function tickEntries(ticks: Mark[]): Entry[] {
  if (ticks.length === 0) return [];
  const swatch = element('path', { d: 'M17,-4v8m6,-8v8m6,-8v8', ...TICK });
  return [{ label: jointLabel(ticks), swatch }];
}

/** Merges neighbouring labels until none overlap. */
function labels(rules: Mark[], { x, sides: [left, right], top }: Frame): string[] {
  const placed = (marks: Mark[]) => {
    const text = jointLabel(marks);
    const half = Math.min(textWidth(text, FONT_SIZE), LABEL_ROOM) / 2;
    const middle = (x(marks[0].t) + x(marks[marks.length - 1].t)) / 2;
    return { marks, text, half, centre: clamped(middle, [left + half - 8, right - half + 8]) };
  };
  const groups: ReturnType<typeof placed>[] = [];
  for (const mark of rules) {
    let group = placed([mark]);
    for (let last = groups.at(-1); last; last = groups.at(-1)) {
      if (last.centre + last.half + 6 <= group.centre - group.half) break;
      groups.pop();
      group = placed([...last.marks, ...group.marks]);
    }
    groups.push(group);
  }
  return groups.map(({ text, centre }) =>
    caption(text, FONT_SIZE, LABEL_ROOM, { x: centre, y: top - 5, 'text-anchor': 'middle' }),
  );
}

export function drawnMarks(rules: Mark[], ticks: Mark[], frame: Frame): string {
  const strokes = (marks: Mark[], length: number) => {
    const places = new Set(marks.map(({ t }) => Math.round(frame.x(t))));
    return [...places].map((x) => `M${x},${pixels(frame.top)}v${pixels(length)}`).join('');
  };
  const dashed = { ...TICK, 'stroke-dasharray': '3 3' };
  return element(
    'g',
    { class: 'marks' },
    element('path', { class: 'rules', d: strokes(rules, frame.bottom - frame.top), ...dashed }),
    element('path', { class: 'ticks', d: strokes(ticks, 6), ...TICK }),
    ...labels(rules, frame),
  );
}
