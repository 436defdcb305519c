import { originOf, type Result } from '../model/result.js';
import { headingOf } from '../diagram/instance.js';
import type { ReportContent } from './content.js';
import { drawingsOf } from './drawings.js';
import { figuresOf } from './figures.js';
import { summaryOf } from './summary.js';

/** The plotting library is slow to load, so it is fetched only now. */
export async function renderContent(content: ReportContent): Promise<string> {
  const { renderPage } = await import('./html/page.js');
  return renderPage(content);
}

/** One offline HTML page about a run. */
export function renderReport(result: Result): Promise<string> {
  const root = originOf(result);
  const { title, description } = headingOf(root);
  return renderContent({
    title,
    description,
    failure: result.failure,
    warnings: result.warnings,
    tables: summaryOf(result),
    figures: figuresOf(root, result),
    drawings: drawingsOf(root),
  });
}
