/** `npm run bench fits` times two fits beside CasADi with SciPy, on logs that it makes itself. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { milliseconds, requireSame } from './measure.js';
import { built } from './package.js';

const ROUNDS = 30;

const plant = (params: object, inputs: string[], block: object) => ({
  version: 1,
  params,
  inputs,
  blocks: { m: { type: 'equations', inputs, ...block } },
  wires: inputs.map((name) => `in.${name} -> m.${name}`),
  outputs: { y: 'm.y' },
});

const MODELS = {
  heater: {
    diagram: plant(
      { a1: 0.01, a2: 0.01, loss: 0.01, share: 0.001, lag: 10, room: 23 },
      ['q1', 'q2'],
      {
        states: { H: [21, 20], S: [21, 20] },
        derivatives: {
          H: '[a1*q1; a2*q2] - loss*(H - room) + share*[H[1] - H[0]; H[0] - H[1]]',
          S: '(H - S)/lag',
        },
        outputs: { y: 'S' },
      },
    ),
    truth: { a1: 0.0032, a2: 0.0017, loss: 0.0054, share: 0.0011, lag: 15, room: 23.3 },
    ...{ rows: 600, period: 1, noise: 0.5 },
    inputsAt: (t: number) => [
      [0, 100, 5, 70][Math.floor(t / 150)],
      [0, 50, 80, 10, 10][Math.floor(t / 125)],
    ],
  },
  tanks: {
    diagram: plant({ pump: 0.05, k1: 0.05, k2: 0.05, upper: 5 }, ['u'], {
      states: { a: 'upper', b: 5 },
      derivatives: {
        a: 'pump*u - k1*sqrt(max(a, 1e-12))',
        b: 'k1*sqrt(max(a, 1e-12)) - k2*sqrt(max(b, 1e-12))',
      },
      outputs: { y: 'min(b, 10)' },
    }),
    truth: { pump: 0.071, k1: 0.055, k2: 0.085, upper: 12 },
    ...{ rows: 1024, period: 4, noise: 0.3 },
    inputsAt: (t: number) => [2.8 + Math.sin(t / 70) + 0.9 * Math.sin(t / 230)],
  },
};

async function logOf({
  diagram,
  truth,
  rows,
  period,
  noise,
  inputsAt,
}: (typeof MODELS)[keyof typeof MODELS]) {
  const times = Array.from({ length: rows }, (_, row) => row * period);
  const each = <T>(of: (i: number) => T) =>
    Object.fromEntries(diagram.inputs.map((name, i) => [name, of(i)]));
  const set = { ...truth, 'simulation.stop': times[rows - 1], 'simulation.outputStep': period };
  const model = await built.compile(diagram, { set, inputs: each(() => 0) });
  const result = await model.runAsync({
    inputs: each((i) => times.map((t) => ({ t, value: inputsAt(t)[i] }))),
  });
  const normals = built.gaussians(1);
  const y = times.map((_, row) =>
    [result.sample('y', row)].flat(2).map((value) => value + noise * normals.next().value),
  );
  return { period, u: times.map(inputsAt), y };
}

export async function printFits(): Promise<void> {
  console.log(
    '| Fit | Loopwright | Its first time | CasADi and SciPy | Ratio |\n| --- | --- | --- | --- | --- |',
  );
  for (const [name, model] of Object.entries(MODELS)) {
    const { diagram } = model;
    const log = await logOf(model);
    const outputs = log.y[0].map((_, i) => `y[${i}]`);
    const header = [...diagram.inputs, ...outputs.map((_, i) => `y${i}`)];
    const text = [header, ...log.u.map((u, row) => [...u, ...log.y[row]])].join('\n');
    const times: number[] = [];
    let values: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      const began = performance.now();
      const found = await built.fit(diagram, {
        data: [{ name: 'log.csv', bytes: new TextEncoder().encode(text) }],
        period: log.period,
        input: Object.fromEntries(diagram.inputs.map((input) => [input, input])),
        match: Object.fromEntries(outputs.map((output, i) => [output, `y${i}`])),
        free: Object.keys(diagram.params),
      });
      times.push(performance.now() - began);
      values = Object.values(found.values);
    }
    const input = JSON.stringify({
      name,
      ...log,
      start: Object.values(diagram.params),
      rounds: ROUNDS,
    });
    const script = join(import.meta.dirname, 'baselines/fits.py');
    const theirs: { values: number[]; time: number } = JSON.parse(
      execFileSync(process.env.PYTHON ?? 'python3', [script], { input, encoding: 'utf8' }),
    );
    requireSame(
      name,
      values.map((value, i) => value / theirs.values[i]),
      values.map(() => 1),
      1e-3,
    );
    const best = Math.min(...times);
    const cells = [best, times[0], theirs.time].map(milliseconds);
    console.log(`| ${[name, ...cells, (best / theirs.time).toFixed(2)].join(' | ')} |`);
  }
}
