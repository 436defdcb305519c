import type { Drawing } from '../diagram/content.js';
import { renderDrawing } from '../diagram/svg.js';
import { element, textElement } from './markup.js';

export function drawingCard(drawing: Drawing): string {
  const svg = renderDrawing(drawing);
  // A wide drawing takes the whole window. It then shrinks as far as stays legible, and scrolls.
  const width = / width="([\d.]+)"/.exec(svg)?.[1] ?? '0';
  return element(
    'section',
    { class: 'card drawing', style: `--width:${width}px` },
    textElement('h2', {}, drawing.title),
    element('div', { class: 'scrolls' }, svg),
  );
}
