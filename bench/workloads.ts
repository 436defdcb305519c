/** Each workload beside its baseline. They run on the built package, as a user's would. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import * as loops from './baselines/loops.js';
import {
  denseMatrix,
  denseSystem,
  lagChain,
  lagGains,
  largePlant,
  ROD,
  SAMPLED,
  SENSED,
} from './diagrams.js';
import {
  distance,
  milliseconds,
  Missing,
  program,
  race,
  requireSame,
  type Finding,
} from './measure.js';
import { built } from './package.js';
import { builtAt, inProcess, inProcesses, sweepApart } from './process.js';

const { compile } = built;
const FIRST_RELEASE = 'e9e849c';

/** One on 1 thread, and one on 2. */
type Sweeps = { time: number; rows: string }[];

const against = (
  workload: string,
  ours: number,
  baseline: number,
  what: string,
  atMost?: number,
): Finding => ({
  workload,
  ours: milliseconds(ours),
  baseline: `${milliseconds(baseline)}, ${what}`,
  ratio: ours / baseline,
  reach: atMost === undefined ? undefined : { atMost },
});

export async function paper(): Promise<Finding[]> {
  const baseline = program('paper_cvode');
  const model = await compile('memory-mrac');
  const [, , ...gains] = baseline(1e-8);
  const result = model.run();
  requireSame('gains at t = 3', [result.at('Kx', 3), result.at('Kr', 3)].flat(2), gains, 1e-6);
  requireSame('Kx[0] at t = 3', [result.at('Kx', 3)].flat(2).slice(0, 1), [-6.5000953987], 1e-6);
  const rounds = Array.from({ length: 20 }, () => [
    ...race(100, () => model.run()),
    baseline(1e-8)[0],
  ]);
  const [ours, theirs] = [0, 1].map((side) => Math.min(...rounds.map((round) => round[side])));
  let run = 0;
  const set = () => ({ 'controller.kphi': 40 + 1e-9 * ++run, 'A[1,0]': 5 + 1e-9 * run });
  const [warm, bound] = race(
    2000,
    () => model.run(),
    () => model.run({ set: set() }),
  );
  return [
    against('`memory-mrac`, warm', ours, theirs, 'C on CVODE', 0.6),
    against('the same with two new numbers', bound, warm, 'a warm run', 1.15),
  ];
}

export async function lags(): Promise<Finding[]> {
  const [model, gains] = [await compile(lagChain(1000)), lagGains(1000)];
  const { y } = model.run().signals;
  requireSame('lags', y, loops.lags(gains), 1e-12);
  let run = 0;
  const [ours, script, bound] = race(
    60,
    () => model.run(),
    () => loops.lags(gains),
    () => model.run({ set: { 'gain7.k': 1 + ++run / 100 } }),
  );
  const findings = [
    against('1,000 lags, rk4, warm', ours, script, 'JavaScript'),
    against('the same with one new gain', bound, ours, 'a warm run', 1.5),
  ];
  const inC = program('lags');
  requireSame('lags in C', y.subarray(-1), inC(1000).slice(1), 1e-12);
  const native = Math.min(...Array.from({ length: 5 }, () => inC(1000)[0]));
  return [...findings, against('1,000 lags, rk4, warm', ours, native, 'C at -O2', 1.3)];
}

export async function scaling(): Promise<Finding[]> {
  const [small, large] = [inProcess(lagChain(1000)), inProcess(lagChain(10_000))];
  const megabytes = ({ memory }: typeof small) => `${memory.toFixed(0)} MB`;
  return [
    against('10,000 lags: load, compile, run', large.time, small.time, '1,000 lags', 13),
    {
      workload: 'the same, memory',
      ours: megabytes(large),
      baseline: megabytes(small),
      ratio: large.memory / small.memory,
      reach: { atMost: 13 },
    },
  ];
}

export async function huge(): Promise<Finding[]> {
  const diagram = lagChain(33_333);
  const [before, now] = inProcesses(diagram, [
    { dist: builtAt(FIRST_RELEASE), runs: false },
    { runs: false },
  ]);
  return [
    against('100,000 blocks: load and compile', now.time, before.time, FIRST_RELEASE, 0.33),
    {
      workload: 'the same, memory',
      ours: `${now.memory.toFixed(0)} MB`,
      baseline: `${before.memory.toFixed(0)} MB, ${FIRST_RELEASE}`,
      ratio: now.memory / before.memory,
      reach: { atMost: 0.33 },
    },
  ];
}

export async function rod(): Promise<Finding[]> {
  const baseline = program('rod_cvode');
  const model = await compile(ROD);
  const run = (rtol: number) =>
    model
      .run({ set: { 'simulation.rtol': rtol, 'simulation.atol': rtol / 100 } })
      .signals.y.subarray(1);
  const [, ...exact] = baseline(1e-11);
  const [theirs, ...rows] = baseline(1e-6);
  requireSame('rod', run(1e-10), exact, 1e-8);
  // The loosest tolerance at which our error is no larger than that of the baseline.
  let rtol = 4e-6;
  while (distance(run(rtol), exact) > distance(rows, exact)) rtol /= 1.5;
  return [
    against(
      'stiff rod of 1,000 cells, at equal error',
      race(15, () => run(rtol))[0],
      theirs,
      'C on CVODE, band',
      2,
    ),
  ];
}

export async function dense(): Promise<Finding[]> {
  const A = denseMatrix(500);
  const [model, entries] = [await compile(denseSystem(A)), Float64Array.from(A.flat())];
  requireSame('dense', model.run().signals.y, loops.dense(entries, 500), 1e-12);
  const [ours, script] = race(
    10,
    () => model.run(),
    () => loops.dense(entries, 500),
  );
  return [against('dense state space of 500 states', ours, script, 'JavaScript', 0.7)];
}

export async function large(): Promise<Finding[]> {
  const [small, big] = await Promise.all(
    [largePlant(10, 3), largePlant(20, 5)].map((set) => compile('memory-mrac', { set })),
  ).then((models) =>
    models.map((model) => {
      const { stats, metrics } = model.run();
      if (!(Number(metrics.t_m) < 10))
        throw new Error('the large controller never filled its stacks');
      requireSame('identified B', [metrics['controller/residual']].flat(2), [0], 1e-5);
      const perStep = (1000 * race(5, () => model.run())[0]) / stats.steps;
      return { perStep, nonzeros: model.builder.base.system.sparsity().rows.length };
    }),
  );
  const text = ({ perStep, nonzeros }: typeof small) =>
    `${perStep.toFixed(0)} µs a step, ${nonzeros} nonzeros`;
  const { peak } = inProcess('memory-mrac', { set: largePlant(20, 5) });
  return [
    {
      workload: '20 states and 5 inputs, cost for each nonzero',
      ours: text(big),
      baseline: `${text(small)}, 10 and 3`,
      ratio: big.perStep / big.nonzeros / (small.perStep / small.nonzeros),
      reach: { atMost: 1.3 },
    },
    {
      workload: 'the same, memory of the process',
      ours: `${peak.toFixed(0)} MB`,
      baseline: '300 MB',
      ratio: peak / 300,
      reach: { atMost: 1 },
    },
  ];
}

export async function sampled(): Promise<Finding[]> {
  const model = await compile(SAMPLED);
  requireSame('sampled', model.run().signals.y, loops.sampled(), 1e-9);
  const byDefault = () => model.run({ set: { 'simulation.solver': 'auto' } });
  requireSame('sampled, auto', byDefault().signals.y, loops.sampled(), 1e-9);
  const [fixed, adaptive, script] = race(40, () => model.run(), byDefault, loops.sampled);
  return [
    against('1 kHz PI round a pendulum, 100 s, `auto`', adaptive, script, 'RK4 in JavaScript', 3),
    against('the same on `rk4`', fixed, script, 'RK4 in JavaScript', 1.3),
  ];
}

export async function sensitivities(): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const [name, diagram] of Object.entries(SENSED)) {
    const model = await compile(diagram);
    const paths = Object.keys(diagram.params);
    let run = 0;
    const set = () => ({ kp: 6 + 1e-9 * ++run });
    const [varied, plain] = race(
      300,
      () => model.run({ set: set(), sensitivities: paths }),
      () => model.run({ set: set() }),
    );
    findings.push(
      against(`${paths.length} sensitivities of ${name}`, varied, plain, 'a plain run', 5),
    );
  }
  return findings;
}

export async function startup(): Promise<Finding[]> {
  const node =
    (...args: string[]) =>
    () =>
      execFileSync(process.execPath, args);
  const [ours, bare] = race(
    15,
    node(join(import.meta.dirname, '../dist/cli.js'), 'run', 'memory-mrac'),
    node('-e', '0'),
  );
  return [against('`loopwright run memory-mrac`, whole process', ours, bare, '`node -e 0`', 8)];
}

export async function threads(): Promise<Finding[]> {
  const vary = { 'A[1,0]': 'normal(5, 1)', 'controller.kphi': 'uniform(20, 60)' };
  const speedUp = (workload: string, rounds: Sweeps[]): Finding => {
    if (new Set(rounds.flat().map(({ rows }) => rows)).size > 1)
      throw new Error('the sweep differs between 1 and 2 threads');
    const [one, two] = [0, 1].map((side) => Math.min(...rounds.map((round) => round[side].time)));
    const finding = against(workload, two, one, '1 thread');
    return { ...finding, ratio: one / two, reach: { atLeast: 1.7 } };
  };
  const apart = (samples: number, length: number) =>
    Array.from({ length }, () =>
      [1, 2].map((jobs) => sweepApart('memory-mrac', { vary, samples, jobs })),
    );
  const warm: Sweeps[] = [];
  for (let round = 0; round < 6; round++) {
    warm.push([]);
    for (const jobs of [1, 2]) {
      const began = performance.now();
      const rows = await built.sweep('memory-mrac', { vary, samples: 2000, jobs });
      warm[round].push({ time: performance.now() - began, rows: JSON.stringify(rows) });
    }
  }
  return [
    speedUp('2,000 runs on 2 threads, speed-up, warm', warm),
    speedUp('the same in a new process', apart(2000, 3)),
    speedUp('30,000 runs in a new process', apart(30_000, 2)),
  ];
}

export async function slider(): Promise<Finding[]> {
  const { sliderToRedraw } = await import('./studio.js');
  const time = await sliderToRedraw().catch((error: Error) => {
    throw error.message.includes('not on the PATH')
      ? new Missing('the studio needs chromium')
      : error;
  });
  return [against('studio: from a slider to the redrawn example', time, 100, 'the budget', 1)];
}
export { device } from './device.js';
