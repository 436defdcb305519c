/** Exporting a diagram's drawing, and what its run gives. */
import { renderDrawing } from '../../drawing/diagram/svg.js';
import { stemOf } from '../document/names.js';
import { refreshFiles } from './disk.js';
import { runner } from './engine.js';
import { download } from './host.js';
import { bundle, drawing, level } from './level.js';
import { run } from './running.js';
import { current } from './store.js';

export async function exportRun(format: 'csv' | 'html'): Promise<void> {
  const isReady = () => current().run?.done === 1 && current().run?.key === bundle().key;
  await refreshFiles();
  if (!isReady()) await run();
  if (!isReady()) return;
  download(
    `${stemOf(current().project.root)}.${format}`,
    await runner.call('exported', format, bundle()),
  );
}

export function exportDrawing(): void {
  const svg = renderDrawing(drawing().level);
  download(`${stemOf(level().id)}.svg`, new Blob([svg], { type: 'image/svg+xml' }));
}
