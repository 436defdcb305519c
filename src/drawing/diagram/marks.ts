/** SVG as plain data, so that a file and the studio's canvas show the very same elements. */
import { element, escaped, type Attributes } from '../html/markup.js';

export interface Mark {
  tag: string;
  attributes: Attributes;
  children: (Mark | string)[];
}

/** Marks within a rectangle whose top left corner is the origin. */
export interface Stencil {
  width: number;
  height: number;
  marks: Mark[];
}

export const mark = (
  tag: string,
  attributes: Attributes,
  ...children: (Mark | string | false | undefined)[]
): Mark => ({ tag, attributes, children: children.flatMap((child) => child || []) });

export const tenths = (length: number) => Math.round(length * 10) / 10;

export const moved = (x: number, y: number, marks: readonly Mark[], name?: string) =>
  mark('g', { class: name, transform: `translate(${tenths(x)},${tenths(y)})` }, ...marks);

export const stroked = (d: string, attributes: Attributes = {}) =>
  mark('path', { d, fill: 'none', stroke: 'currentColor', ...attributes });

export const markupOf = ({ tag, attributes, children }: Mark): string =>
  element(
    tag,
    attributes,
    ...children.map((child) => (typeof child === 'string' ? escaped(child) : markupOf(child))),
  );
