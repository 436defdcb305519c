/** Runs fits and tunings. The last is kept, for its report. */
import { DiagramError, fit, load, renderFit, renderTuning, rounded, tune } from '../../index.js';
import type { Diagram, Fit, Tuning } from '../../index.js';
import { counted, messageOf } from '../../language/wording.js';
import type { FitRequest, Searched, TuneRequest } from '../study-protocol.js';
import { userBlocks } from './blocks.js';
import { editsBetween } from './differences.js';
import { findingsOfFit, findingsOfTuning } from './findings.js';

let stopper = new AbortController();
let render: (() => Promise<string>) | undefined;

/** Ends the search, which then answers with the best that it has found. */
export const interrupt = () => stopper.abort(new Error('Stopped before anything was found.'));

function begin() {
  stopper = new AbortController();
  render = undefined;
  return { signal: stopper.signal, blocks: userBlocks };
}

/** As on the command line, only an answer, or the best at an interruption, may be written. */
function editsFor(diagram: Diagram, found: Fit | Tuning): Searched['edits'] {
  if (['stalled', 'unmet'].includes(found.status)) return 'These values are no answer.';
  try {
    return editsBetween(diagram.toJSON(), found.diagram().toJSON());
  } catch (error) {
    const message = error instanceof DiagramError ? error.faults[0].message : messageOf(error);
    return message.replace('leave out --save', 'type the value there');
  }
}

type Tell = (status: string) => void;

export async function fitted({ bundle, settings, log }: FitRequest, tell: Tell): Promise<Searched> {
  const shared = begin();
  const diagram = await load(bundle.root, { files: bundle.files });
  const found = await fit(diagram, {
    ...{ ...settings, ...shared, data: [log] },
    onProgress: ({ steps, rss }) => tell(`Step ${steps}, sum of squares ${rounded(rss)}`),
  });
  render = () => renderFit(found);
  return { ...findingsOfFit(found), edits: editsFor(diagram, found) };
}

export async function tuned({ bundle, settings }: TuneRequest, tell: Tell): Promise<Searched> {
  const shared = begin();
  const diagram = await load(bundle.root, { files: bundle.files });
  const found = await tune(diagram, {
    ...{ ...settings, ...shared },
    onProgress: (trials) => tell(counted(trials, 'trial')),
  });
  render = () => renderTuning(found);
  return { ...findingsOfTuning(found), edits: editsFor(diagram, found) };
}

export async function searchReport(): Promise<Blob> {
  if (!render) throw new Error('The search is no longer at hand. Run it again for its report.');
  return new Blob([await render()], { type: 'text/html' });
}
