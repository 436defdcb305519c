/**
 * As much of XML as workbooks use. A block is built at once and cannot load a parser on demand,
 * and a whole one would slow the start of every command. No entity of a document's own is expanded.
 */
import { Damaged } from '../unpack.js';

const ENTITIES: Readonly<Record<string, string>> = {
  lt: '<',
  gt: '>',
  amp: '&',
  quot: '"',
  apos: "'",
};

const unescaped = (text: string) =>
  text.includes('&')
    ? text.replace(/&(?:#(x[\da-fA-F]{1,6}|\d{1,7})|(lt|gt|amp|quot|apos));/g, (_, code, name) =>
        code ? String.fromCodePoint(Number(`0${code}`)) : ENTITIES[name],
      )
    : text;

const TAG =
  /<(\/?)(?:[\w.-]+:)?([\w.-]+)((?:\s[^<>"']*(?:(?:"[^<"]*"|'[^<']*')[^<>"']*){0,200})?\/?)>/y;
const ATTRIBUTE = /\s(?:[\w.-]+:)?([\w.-]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const ASIDES = [
  ['<![CDATA[', ']]>'],
  ['<!--', '-->'],
  ['<?', '?>'],
];

/** A cursor that moves from tag to tag. Names are without their prefixes. */
export class Xml {
  name = '';
  private isClosing = false;
  private attributeText = '';
  /** What stood between the tag before and this one. */
  private passed = '';
  private at = 0;

  constructor(private readonly source: string) {}

  /** Moves to the next element that opens inside `parent`, at any depth. False at its end. */
  nextIn(parent?: string): boolean {
    while (this.advance()) {
      if (!this.isClosing) return true;
      if (this.name === parent) return false;
    }
    if (parent !== undefined) throw new Damaged();
    return false;
  }

  /** Whether the element is written as `<name/>`, and so has no closing tag. */
  get isEmpty(): boolean {
    return this.attributeText.endsWith('/');
  }

  attributes(): Record<string, string | undefined> {
    const found: Record<string, string> = {};
    ATTRIBUTE.lastIndex = 0;
    for (let match; (match = ATTRIBUTE.exec(this.attributeText));) {
      found[match[1]] = unescaped(match[2] ?? match[3]);
    }
    return found;
  }

  /** The text of an element that holds nothing else. */
  text(): string {
    if (this.isEmpty) return '';
    if (!this.advance()) throw new Damaged();
    return this.passed;
  }

  private advance(): boolean {
    const { source } = this;
    this.passed = '';
    for (let open; (open = source.indexOf('<', this.at)) >= 0;) {
      if (open > this.at) this.passed += unescaped(source.slice(this.at, open));
      TAG.lastIndex = open;
      const tag = TAG.exec(source);
      if (tag) {
        this.isClosing = tag[1] !== '';
        this.name = tag[2];
        this.attributeText = tag[3];
        this.at = TAG.lastIndex;
        return true;
      }
      this.passAside(open);
    }
    return false;
  }

  private passAside(at: number): void {
    const aside = ASIDES.find(([opening]) => this.source.startsWith(opening, at));
    const end = aside ? this.source.indexOf(aside[1], at) : -1;
    if (!aside || end < 0) throw new Damaged();
    if (aside === ASIDES[0]) this.passed += this.source.slice(at + aside[0].length, end);
    this.at = end + aside[1].length;
  }
}

/** The attributes of each element called `name`, within the first `parent` if one is given. */
export function elementsIn(source: string, name: string, parent?: string) {
  const xml = new Xml(source);
  const found = [];
  while (parent !== undefined && xml.name !== parent) if (!xml.nextIn()) return [];
  if (xml.isEmpty) return [];
  while (xml.nextIn(parent)) if (xml.name === name) found.push(xml.attributes());
  return found;
}
