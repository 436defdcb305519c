import { diagramBehind, headingBehind, type Result } from '../model/result.js';
import { AtomicFile, saveAtomically } from '../node/atomic.js';
import { builtins } from '../node/builtins.js';
import type { ReportContent } from './content.js';
import { drawingsOf } from './drawings.js';
import { pageFigures } from './figures.js';
import { summaryOf } from './summary.js';

/** Most commands draw nothing, so the code that does is fetched only now. */
export async function renderContent(content: ReportContent): Promise<string> {
  const { renderPage } = await import('./html/page.js');
  return renderPage(content);
}

/** Makes the folder if need be, and throws if nothing could be written in it. */
export function checkFigureFolder(folder: string): void {
  if (folder === '') throw new Error('--figures needs the name of a folder');
  new AtomicFile(builtins().path.join(folder, 'diagram.svg')).close();
}

/** Writes a page to the file `report`, and its pictures into the folder `figures`, if given. */
export async function saveContent(
  content: () => ReportContent,
  { report, figures }: { report?: string; figures?: string },
): Promise<void> {
  if (report === undefined && figures === undefined) return;
  const made = content();
  if (report !== undefined) await saveAtomically(report, [await renderContent(made)]);
  if (figures === undefined) return;
  const { picturesOf } = await import('./html/pictures.js');
  for (const [name, svg] of picturesOf(made))
    await saveAtomically(builtins().path.join(figures, name), [svg]);
}

/** A result that was read from a file has no diagram to draw. */
export function drawingsBehind(result: Result): ReportContent['drawings'] {
  const root = diagramBehind(result);
  return root ? drawingsOf(root) : [];
}

export const reportContent = (result: Result): ReportContent => ({
  title: 'Result',
  ...headingBehind(result),
  failure: result.failure,
  warnings: result.warnings,
  tables: summaryOf(result),
  figures: pageFigures(result),
  drawings: drawingsBehind(result),
  provenance: result.provenance,
});

/** One offline HTML page about a run. */
export const renderReport = (result: Result): Promise<string> =>
  renderContent(reportContent(result));
