/** Building HTML and SVG as text, so that a user's text never becomes markup. */

export const FONT = "system-ui, -apple-system, 'Segoe UI', Helvetica, Arial, sans-serif";

/** Characters that XML forbids even when escaped: one of them voids a standalone SVG. */
const FORBIDDEN = /[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

export const escaped = (text: string) =>
  text.replace(FORBIDDEN, '\ufffd').replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** A tenth of a pixel is as fine as a screen or a printer shows. */
export const pixels = (length: number) => String(Math.round(length * 10) / 10);

export type Attributes = Record<string, string | number | undefined>;

/** Attribute values are escaped here. Children are markup already. */
export function element(tag: string, attributes: Attributes, ...children: string[]): string {
  const written = Object.entries(attributes).map(([name, value]) => {
    if (value === undefined) return '';
    return ` ${name}="${typeof value === 'number' ? pixels(value) : escaped(value)}"`;
  });
  return `<${tag}${written.join('')}>${children.join('')}</${tag}>`;
}

export const textElement = (tag: string, attributes: Attributes, text: string) =>
  element(tag, attributes, escaped(text));

export const tooltip = (text?: string) => (text ? textElement('title', {}, text) : '');

/** In ems, erring on the wide side, as the reader's font is not known. */
function characterWidth(character: string): number {
  if (character >= '\u2e80' || /[mwMW@%…]/.test(character)) return 1;
  if (/[ijl.,:;'|! ]/.test(character)) return 0.32;
  if (/[frt()[\]-]/.test(character)) return 0.42;
  return /[A-Z+=<>×−]/.test(character) ? 0.76 : 0.63;
}

export const textWidth = (text: string, fontSize: number) =>
  [...text].reduce((sum, character) => sum + characterWidth(character), 0) * fontSize;

/** The text, cut short with an ellipsis if it is wider than `room`. */
export function fitted(text: string, fontSize: number, room: number): string {
  if (textWidth(text, fontSize) <= room) return text;
  let kept = '';
  for (const character of text) {
    if (textWidth(`${kept}${character}…`, fontSize) > room) break;
    kept += character;
  }
  return `${kept}…`;
}

/** SVG text that stays within `room`. What was cut is still there as a tooltip. */
export function caption(text: string, fontSize: number, room: number, at: Attributes): string {
  const shown = fitted(text, fontSize, room);
  const whole = shown === text ? '' : tooltip(text);
  return element('text', { ...at, 'font-size': fontSize }, escaped(shown), whole);
}

/** The root of a picture that can stand alone, with its own background in light and dark. */
export function picture(
  look: { name: string; title: string; width: number; height: number; dark: string },
  ...children: string[]
): string {
  const { name, title, width, height, dark } = look;
  const night = `.${name}{color:#e3e8ef}.${name} .paper{fill:#171c24}${dark}`;
  return element(
    'svg',
    {
      xmlns: 'http://www.w3.org/2000/svg',
      class: name,
      role: 'img',
      'aria-label': title,
      width,
      height,
      viewBox: `0 0 ${pixels(width)} ${pixels(height)}`,
      'font-family': FONT,
      color: '#1d2733',
      fill: 'currentColor',
    },
    element('style', {}, `@media screen and (prefers-color-scheme:dark){${night}}`),
    element('rect', { class: 'paper', width, height, rx: 8, fill: '#fff' }),
    ...children,
  );
}
