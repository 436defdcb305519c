/** Help in Markdown as React elements: paragraphs, lists, code, emphasis and links. */
import { createElement, Fragment, type ReactNode } from 'react';
import { classes } from './controls.js';

const FENCE = /^\s*```/;
const INDENTED = /^( {4}|\t)/;
const ITEM = /^ {0,3}(?:[-*+]|(\d{1,9})[.)]) +/;
const HEADING = /^#{1,6} +/;

/** Emphasis begins and ends at the edge of a word, so that `a*b*c` and `t_c` stay as they are. */
const SPAN = new RegExp(
  [
    /\\(?<escaped>[\\`*_[\]])/,
    /(?<ticks>`{1,3})(?<code>[^`].{0,2000}?)\k<ticks>/,
    /\[(?<label>[^[\]]{1,300})\]\((?<address>[^\s()]{1,2000})\)/,
    /(?<![\w*)\]])(?<mark>\*\*|__|\*|_)(?=[^\s*_])(?<inner>.{1,500}?)(?<!\s)\k<mark>(?![\w*([])/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'g',
);

function spanOf(parts: Record<string, string | undefined>): ReactNode {
  const { escaped, code, label, address = '', mark = '', inner = '' } = parts;
  if (escaped !== undefined) return escaped;
  if (code !== undefined) return <code>{code}</code>;
  if (label === undefined) return createElement(mark.length > 1 ? 'strong' : 'em', {}, line(inner));
  // Any other address would run code, or lead to a page that the studio does not have.
  if (!/^https?:\/\//i.test(address)) return [line(label), ` (${address})`];
  return (
    <a href={address} title={address} target="_blank" rel="noreferrer">
      {line(label)}
    </a>
  );
}

function line(text: string): ReactNode {
  const pieces: ReactNode[] = [];
  let from = 0;
  for (const { 0: whole, index, groups = {} } of text.matchAll(SPAN)) {
    pieces.push(text.slice(from, index), <Fragment key={index}>{spanOf(groups)}</Fragment>);
    from = index + whole.length;
  }
  return [...pieces, text.slice(from)];
}

const joined = (lines: readonly string[]) => line(lines.map((each) => each.trim()).join(' '));
const isBlank = (text: string) => text.trim() === '';
const isPlain = (text: string) =>
  !isBlank(text) && ![FENCE, ITEM, HEADING].some((start) => start.test(text));

/** Takes from the front of `lines` for as long as they fit. */
function take(lines: string[], fits: (text: string) => boolean): string[] {
  const end = lines.findIndex((text) => !fits(text));
  return lines.splice(0, end < 0 ? lines.length : end);
}

function takeList(lines: string[]): ReactNode {
  const numberOf = (text: string) => ITEM.exec(text)?.[1];
  const start = numberOf(lines[0]);
  const items: ReactNode[] = [];
  while (ITEM.test(lines[0] ?? '') && !numberOf(lines[0]) === !start) {
    const first = (lines.shift() as string).replace(ITEM, '');
    items.push(<li key={items.length}>{joined([first, ...take(lines, isPlain)])}</li>);
    take(lines, isBlank);
  }
  return start ? <ol start={Number(start)}>{items}</ol> : <ul>{items}</ul>;
}

function takeBlock(lines: string[]): ReactNode {
  const [first] = lines;
  if (ITEM.test(first)) return takeList(lines);
  if (INDENTED.test(first)) {
    const code = take(lines, (text) => INDENTED.test(text));
    return <pre>{code.map((text) => text.replace(INDENTED, '')).join('\n')}</pre>;
  }
  if (isPlain(first)) return <p>{joined(take(lines, isPlain))}</p>;
  lines.shift();
  if (HEADING.test(first)) return <h4>{line(first.replace(HEADING, ''))}</h4>;
  const code = take(lines, (text) => !FENCE.test(text));
  lines.shift();
  return <pre>{code.join('\n')}</pre>;
}

export function Markdown({ text = '', className }: { text?: string; className?: string }) {
  const lines = text.split(/\r?\n/);
  const blocks: ReactNode[] = [];
  for (take(lines, isBlank); lines.length > 0; take(lines, isBlank))
    blocks.push(<Fragment key={blocks.length}>{takeBlock(lines)}</Fragment>);
  return blocks.length > 0 && <div className={classes('markdown', className)}>{blocks}</div>;
}
