import type { Drawing } from '../diagram/content.js';
import { renderDrawing } from '../diagram/svg.js';
import { element, textElement } from './markup.js';

export function drawingCard(drawing: Drawing): string {
  const svg = renderDrawing(drawing);
  // The style sheet shrinks a drawing only as far as stays legible, and then lets it scroll.
  const width = / width="([\d.]+)"/.exec(svg)?.[1] ?? '0';
  return element(
    'section',
    { class: 'card drawing' },
    textElement('h2', {}, drawing.title),
    element('div', { class: 'scrolls', style: `--width:${width}px` }, svg),
  );
}
