import { createElement, Fragment, type ReactNode } from 'react';
import type { Mark } from '../../../drawing/diagram/marks.js';

const propOf = (name: string) =>
  name === 'class'
    ? 'className'
    : name.replace(/(?<!^data)-(.)/g, (_, letter) => letter.toUpperCase());

function nodeOf(mark: Mark | string): ReactNode {
  if (typeof mark === 'string') return mark;
  const props = Object.entries(mark.attributes).map(([name, value]) => [propOf(name), value]);
  return createElement(mark.tag, Object.fromEntries(props), ...mark.children.map(nodeOf));
}

/** Within an `svg` of the class `drawn`. */
export const Marks = ({ marks }: { marks: readonly Mark[] }) =>
  createElement(Fragment, null, ...marks.map(nodeOf));
