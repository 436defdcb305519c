/** The page of results that were saved earlier. */
import { errorAt } from '../../diagram/faults.js';
import { isRecord } from '../../diagram/json.js';
import type { ReportContent, Table } from '../../drawing/content.js';
import { overlaid, type Run } from '../../drawing/overlay.js';
import { reportContent } from '../../drawing/render.js';
import { jsonIn, loadResult } from '../../formats/results/load.js';
import { resultInJson } from '../../formats/results/read-json.js';
import { endingOf } from '../../formats/results/save.js';
import { listed } from '../../language/wording.js';
import { headingBehind, type Result } from '../../model/result.js';
import { baseName } from '../../model/used-files.js';
import type { Comparison } from '../compare/compare.js';
import { comparisonContent } from '../compare/page.js';
import { comparisonIn } from '../compare/saved.js';
import { statusOf, troubleOf } from '../compare/verdict.js';
import { labelsOf } from './labels.js';

const MOST_METRICS = 10;

async function savedIn(file: string): Promise<Result | Comparison> {
  if (endingOf(file) !== '.json') return loadResult(file);
  const { value, place } = jsonIn(file);
  const isComparison = isRecord(value) && 'contenders' in value;
  return isComparison ? comparisonIn(value, place) : resultInJson(value, place);
}

/** A row for each run, with the first metrics that are single numbers. */
function runTable(runs: readonly Run[], files: readonly string[]): Table {
  const scalars = runs.flatMap(({ result: { metrics } }) =>
    Object.keys(metrics).filter((name) => typeof metrics[name] === 'number'),
  );
  const names = [...new Set(scalars)].slice(0, MOST_METRICS);
  const rows = runs.map(({ label, result: { metrics }, trouble }, index) => [
    ...[label, baseName(files[index])],
    ...names.map((name) => (Object.hasOwn(metrics, name) ? metrics[name] : '')),
    trouble ?? '',
  ]);
  return { title: 'Runs', header: ['run', 'file', ...names, ''], rows, isKey: true };
}

function overlayContent(results: Result[], files: readonly string[]): ReportContent {
  const labels = labelsOf(
    files,
    results.map(({ provenance }) => provenance),
  );
  const runs = results.map((result, index) => ({
    label: labels[index],
    result,
    trouble: troubleOf(statusOf(result), result),
  }));
  const { figures, notice } = overlaid(runs);
  const titled = results.filter(({ provenance }) => provenance);
  const titles = new Set(titled.flatMap((result) => headingBehind(result)?.title ?? []));
  return {
    title: listed(titles.size > 0 ? titles : labels, 3),
    description: notice,
    warnings: runs.flatMap(({ label, result: { failure, warnings } }) =>
      [...(failure ? [failure] : []), ...warnings].map((text) => `${label}: ${text}`),
    ),
    headline: runTable(runs, files),
    figures,
    provenances: runs.flatMap(({ label, result: { provenance } }) =>
      provenance ? { label, provenance } : [],
    ),
    tables: [],
    drawings: [],
  };
}

/** One run or one comparison gets its own page again. Several runs are overlaid. */
export async function savedContent(files: readonly string[]): Promise<ReportContent> {
  const results: Result[] = [];
  for (const name of files) {
    const saved = await savedIn(name);
    if (!('contenders' in saved)) results.push(saved);
    else if (files.length === 1) return comparisonContent(saved);
    else throw errorAt({ source: { name }, path: [] }, 'a comparison can be drawn only by itself');
  }
  return results.length === 1 ? reportContent(results[0]) : overlayContent(results, files);
}
