/** Runs that a sweep does itself, and a worker repeats to show that its code is the same. */
import { callingThread, spread } from './lanes.js';
import type { Plan } from './plan.js';
import type { Outcome, Runner, Task } from './runner.js';
import { digestOf } from '../../node/block-sources.js';

export interface Trial {
  task: Task;
  digest: string;
}

const outcomeDigest = ({ status, metrics }: Outcome) => digestOf([status, ...metrics.map(String)]);

/** A time limit tells of the machine, and not of the code. */
const agrees = ({ digest }: Trial, outcome: Outcome) =>
  outcome.status === 'timeout' || outcomeDigest(outcome) === digest;

/** The first and the last run. There are none if the blocks do not even repeat themselves. */
export async function trialsOf(runner: Runner, plan: Plan, signal?: AbortSignal): Promise<Trial[]> {
  const crew = callingThread(runner);
  const taskOf = (run: number) => ({ run, set: plan.valuesAt(run), isTraced: false });
  const outcomesOf = async (runs: number[]) => {
    const all: Outcome[] = [];
    await spread(crew.lanes, { runs, taskOf, signal, keep: (some) => all.push(...some) });
    return all;
  };
  try {
    const trials = (await outcomesOf([...new Set([0, plan.count - 1])]))
      .filter(({ status }) => status !== 'timeout')
      .map((outcome) => ({ task: taskOf(outcome.run), digest: outcomeDigest(outcome) }));
    const again = await outcomesOf(trials.map(({ task }) => task.run));
    return trials.every((trial, index) => agrees(trial, again[index])) ? trials : [];
  } finally {
    await crew.close();
  }
}

export async function passTrials(
  trials: readonly Trial[],
  run: (task: Task) => Promise<Outcome[]>,
): Promise<void> {
  for (const trial of trials) {
    const [outcome] = await run(trial.task);
    if (agrees(trial, outcome)) continue;
    const difference = `its --blocks give another result for run ${outcome.run}`;
    throw new Error(`${difference} than the script's blocks. Give both the same code.`);
  }
}
