import { provenanceOf, studyOf, type Provenance, type Recipe } from '../../model/provenance.js';
import { usedData } from '../../model/used-files.js';
import { logFileOf } from './measurements.js';
import type { FitOptions } from './options.js';

const DECIDING = [
  ...['data', 'validate', 'time', 'period', 'sheet', 'start', 'timeScale', 'decimal', 'dateOrder'],
  ...['input', 'interpolate', 'match', 'weight', 'free', 'each'],
  ...['loss', 'segment', 'starts', 'seed'],
] as (keyof FitOptions)[];

/** The `simulation` in it spans the first log. */
export function fitProvenance(recipe: Recipe, options: FitOptions): Provenance {
  const [data, validate] = [options.data, options.validate ?? []].map((files) =>
    files.map((file) => usedData(logFileOf(recipe.diagram, file))),
  );
  const names = { data: data.map(({ name }) => name), validate: validate.map(({ name }) => name) };
  const study = studyOf('fit', { ...options, ...names }, DECIDING);
  return provenanceOf(recipe, study, [...data, ...validate]);
}
