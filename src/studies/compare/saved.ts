/** A comparison as a file, and read back from its JSON. */
import * as z from 'zod';
import { within, type Place } from '../../diagram/place.js';
import { FORMAT_VERSION, validated } from '../../diagram/schema.js';
import { csvLine } from '../../formats/results/csv.js';
import { provenanceSchema } from '../../formats/results/details.js';
import { checkVersion, resultInJson } from '../../formats/results/read-json.js';
import { endingOf, saveCsv } from '../../formats/results/save.js';
import { saveAtomically } from '../../node/atomic.js';
import type { Comparison } from './compare.js';
import { STATUSES } from './verdict.js';

function csvOf({ columns, contenders }: Comparison): string[] {
  const rows = contenders.map(({ file, scores, milliseconds, told, status, result }) => [
    file,
    ...columns.map((name) => scores[name]),
    milliseconds,
    told.join(' '),
    status,
    result.failure ?? '',
  ]);
  return [['file', ...columns, 'milliseconds', 'told', 'status', 'failure'], ...rows].map(csvLine);
}

export const saveComparison = (comparison: Comparison, file: string) =>
  endingOf(file) === '.csv'
    ? saveCsv(file, csvOf(comparison), { provenance: comparison.provenance })
    : saveAtomically(file, [JSON.stringify({ version: FORMAT_VERSION, ...comparison }), '\n']);

const contenderSchema = z.lazy(() =>
  z.object({
    file: z.string(),
    status: z.enum(STATUSES),
    scores: z.record(z.string(), z.number().nullable()),
    milliseconds: z.number(),
    told: z.array(z.string()),
    result: z.unknown(),
  }),
);

const comparisonSchema = z.lazy(() =>
  z.object({
    title: z.string(),
    columns: z.array(z.string()),
    contenders: z.array(contenderSchema).min(1),
    provenance: provenanceSchema.optional(),
  }),
);

export function comparisonIn(value: Record<string, unknown>, place: Place): Comparison {
  checkVersion(value, place);
  const saved = validated(comparisonSchema, value, place, 'comparison');
  const contenders = saved.contenders.map(({ scores, result, ...rest }, index) => {
    const known = new Map(Object.entries(scores));
    return {
      ...rest,
      scores: Object.fromEntries(saved.columns.map((name) => [name, known.get(name) ?? NaN])),
      result: resultInJson(result, within(place, 'contenders', index, 'result')),
    };
  });
  return { ...saved, contenders };
}
