/** A picture as a file of its own. */
import { textElement } from './markup.js';

const LONGEST_NAME = 56;
/** Windows keeps these for devices, whatever the ending. */
const RESERVED = /^(?:con|prn|aux|nul|com\d|lpt\d)$/;

/** Letters, digits and hyphens, so that no title can lead out of a folder. */
export function fileNameOf(title: string): string {
  const words = title.toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? ['figure'];
  const name = [...words.join('-')].slice(0, LONGEST_NAME).join('').replace(/-$/, '');
  return RESERVED.test(name) ? `${name}-figure` : name;
}

/** `provenance` is JSON. */
export function standalone(svg: string, provenance?: string): string {
  const metadata = provenance === undefined ? '' : textElement('metadata', {}, provenance);
  const end = svg.lastIndexOf('</svg>');
  return `<?xml version="1.0" encoding="UTF-8"?>\n${svg.slice(0, end)}${metadata}</svg>\n`;
}
