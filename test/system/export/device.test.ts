/** Exported C as firmware uses it, through its header alone. */
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { defineStepBlock, exportDiagram } from '../../../src/index.js';
import { loopwright, ROOT } from '../../cli/support.js';
import { expectNear, folderWith } from '../../support.js';
import { numbersIn, programOf, STRICT, verifiedShare } from './support.js';

/** Closes the loop round x'' = a x + b x' + c u for 10 s, and prints the gains. */
const LOOP = `
  static void move(double x[2], double a, double b, double push) {
    for (int i = 0; i < 50; i++) {
      const double h = 2e-5, p = x[0] + h / 2 * x[1], v = x[1] + h / 2 * (a * x[0] + b * x[1] + push);
      x[0] += h * v;
      x[1] += h * (a * p + b * v + push);
    }
  }
  int main(int count, char **args) {
    static block_t m;
    double x[2] = {0}, xm[2] = {0};
    block_init(&m);
    for (int tick = 0; tick <= 10000 && count == 4; tick++) {
      m.in.r = 20 * exp(-tick / 2e3);
      for (int i = 0; i < 2; i++) m.in.x[i] = x[i], m.in.xm[i] = xm[i];
      if (block_step(&m) != 0) return 1;
      move(x, atof(args[1]), atof(args[2]), atof(args[3]) * m.out.u);
      move(xm, -8, -10, m.in.r);
    }
    printf("%.9g %.9g %.9g", m.out.Kx[0], m.out.Kx[1], m.out.Kr);
  }`;

const main = (body) =>
  `int main(void) { static block_t m; block_init(&m); ${body} }
  `.replace('int main', '#define SHOW(value) printf("%.17g ", (double)(value))\nint main');

const single = (params, block, rest = {}) => ({
  version: 1,
  params,
  inputs: ['u'],
  blocks: { b: block },
  wires: ['in.u -> b.u'],
  outputs: { y: 'b.y' },
  ...rest,
});

describe.each([false, true])('with float %s', (float) => {
  test.each([
    ['memory-mrac', 1e-4],
    ['memory-mrac-auto', 1e-3],
    ['memory-mrac-robust', 1e-3],
  ])('%s finds the ideal gains of plants that the export never saw', async (name, tolerance) => {
    const swap = { controller: `controllers/${name}.json` };
    const run = await programOf(
      'memory-mrac',
      { block: 'controller', period: 0.001, float, swap },
      LOOP,
    );
    for (const [a, b, c] of [
      [5, 2, 2],
      [-3, 1, 0.5],
      [2, -1, 3],
      [-1, -4, 1],
    ]) {
      const ideal = [(-8 - a) / c, (-10 - b) / c, 1 / c];
      expectNear(run(a, b, c), ideal, tolerance * Math.hypot(...ideal));
    }
  });

  test('the code has no writable globals, and calls only mathematics and mem*', async () => {
    const swap = { controller: 'controllers/memory-mrac-auto.json' };
    const { files } = await exportDiagram('memory-mrac', {
      to: 'c',
      block: 'controller',
      period: 0.001,
      float,
      swap,
    });
    const cwd = folderWith(files);
    for (const level of ['-O0', '-Os', '-O3']) {
      execFileSync(
        'gcc',
        `-std=c99 ${level} ${STRICT} -fno-stack-protector -c controller.c`.split(' '),
        { cwd },
      );
      const symbols = execFileSync('nm', ['controller.o'], { cwd, encoding: 'utf8' })
        .trim()
        .split('\n');
      const allowed = ` ([tr] .*|T controller_(init|step)|U (mem(cpy|cmp|set|move)|(sqrt|exp|floor)${float ? 'f' : ''}))$`;
      expect(symbols.filter((line) => !new RegExp(allowed).test(line))).toEqual([]);
    }
    execFileSync('g++', ['-fsyntax-only', '-Wall', '-Werror', '-x', 'c++', 'controller.h'], {
      cwd,
    });
  });
});

test('an input that is not finite is refused, and the run goes on as if it had never come', async () => {
  const run = await programOf(
    'memory-mrac',
    { block: 'controller', period: 0.001 },
    main(`
    static block_t other;
    block_init(&other);
    for (int tick = 0; tick < 1500; tick++) {
      m.in.x[0] = sin(tick / 90.0), m.in.x[1] = cos(tick / 50.0), m.in.r = 1;
      other.in = m.in;
      other.in.x[tick % 2] = tick % 3 ? NAN : INFINITY;
      if (block_step(&other) != BLOCK_BAD_INPUT || memcmp(&m.out, &other.out, sizeof m.out)) return 1;
      other.in = m.in;
      if (block_step(&m) || block_step(&other)) return 2;
    }
    SHOW(memcmp(&m.out, &other.out, sizeof m.out)); SHOW(m.out.u != 0);`),
  );
  expect(run()).toEqual([0, 1]);
});

test('a solve that fails undoes the whole step', async () => {
  const diagram = {
    version: 1,
    inputs: ['a'],
    blocks: {
      A: { type: 'expression', inputs: ['a'], y: '[1, 2; 2, a]' },
      b: { type: 'constant', value: [[1, 0]] },
      yes: { type: 'constant', value: 1 },
      solver: { type: 'least-squares' },
      sum: { type: 'integrator' },
    },
    wires: [
      'in.a -> A',
      'A -> solver.regressors',
      'b -> solver.values',
      'yes -> solver.full',
      'yes -> sum',
    ],
    outputs: { x: 'solver.solution', time: 'sum.y' },
  };
  const run = await programOf(
    diagram,
    { period: 0.5 },
    main(`
    const double a[] = {5, 5, 4, 3};
    for (int i = 0; i < 4; i++) { m.in.a = a[i]; SHOW(block_step(&m)); SHOW(m.out.x[0]); SHOW(m.out.time); }`),
  );
  expectNear(run(), [0, 5, 0, 0, 5, 0.5, 3, 5, 0.5, 0, -3, 1], 1e-12);
});

test('a state that would overflow, and an assertion, each keep the last good output', async () => {
  const block = {
    type: 'equations',
    inputs: ['u'],
    states: { x: 0 },
    derivatives: { x: 'exp(u)' },
    outputs: { y: 'x' },
    events: { low: { when: 'u < -1', fail: 'too low' } },
  };
  const run = await programOf(
    single({}, block),
    { period: 1 },
    main(`
    const double u[] = {0, 0, 1e4, -2, 0};
    for (int i = 0; i < 5; i++) { m.in.u = u[i]; SHOW(block_step(&m)); SHOW(m.out.y); }`),
  );
  expectNear(run(), [0, 0, 0, 1, 4, 1, 5, 1, 0, 2], 1e-12);
});

test('a step that fails moves no state, delay or clock', async () => {
  const diagram = {
    version: 1,
    inputs: ['u'],
    blocks: {
      area: { type: 'integrator' },
      late: { type: 'delay', time: 2 },
      hold: { type: 'zero-order-hold', period: 2 },
    },
    wires: ['in.u -> area', 'in.u -> late', 'in.u -> hold'],
    outputs: { y: '[area.y; late.y; hold.y; t]', root: 'sqrt(in.u)' },
  };
  const run = await programOf(
    diagram,
    { period: 1 },
    main(`
    const double u[] = {0, 1, -7, 2, -7, -7, 3, 4};
    for (int i = 0; i < 8; i++) {
      m.in.u = u[i];
      if (block_step(&m) != (u[i] < 0 ? BLOCK_NOT_FINITE : BLOCK_OK)) return 1;
      for (int j = 0; j < 4 && u[i] >= 0; j++) SHOW(m.out.y[j]);
    }`),
  );
  const exact = [0, 1, 2, 3, 4].map((t) => [(t * t) / 2, Math.max(t - 2, 0), t - (t % 2), t]);
  expectNear(run(), exact.flat(), 1e-12);
});

test('a linear state that would overflow is kept, although no output shows it', async () => {
  const block = {
    type: 'equations',
    inputs: ['u'],
    states: { x: 0 },
    derivatives: { x: '1e300*u' },
    outputs: { y: 'min(x, 1)' },
  };
  const run = await programOf(
    single({}, block),
    { period: 1 },
    main(`
    const double u[] = {0, 1e300, 1e-300};
    for (int i = 0; i < 3; i++) { m.in.u = u[i]; SHOW(block_step(&m)); SHOW(m.out.y); }`),
  );
  expectNear(run(), [0, 0, 4, 0, 0, 0.5], 1e-12);
});

test.each(['mode > 0 ? 2*sqrt(u) - x : -2*x', 'mode > 0 ? (top - x)/(mode + 1) : -2*x'])(
  'what a parameter has switched off need not be finite: %s',
  async (slope) => {
    const block = {
      type: 'equations',
      inputs: ['u'],
      states: { x: 1 },
      derivatives: { x: slope },
      outputs: { y: 'x' },
    };
    const run = await programOf(
      single({ mode: 1, top: 1 }, block),
      { period: 0.001 },
      main(`
    m.in.u = -1, m.params.mode = -1, m.params.top = INFINITY;
    for (int i = 0; i <= 1000; i++) if (block_step(&m) != 0) return 1;
    SHOW(m.out.y);`),
    );
    expectNear(run(), [Math.exp(-2)], 1e-7);
  },
);

test('parameters change between steps, and those derived from them follow', async () => {
  const lag = { type: 'transfer-function', num: ['gain'], den: ['tau', 1] };
  const diagram = single({ k: 0, gain: '2*k + 1', tau: 0.5 }, lag);
  const run = await programOf(
    diagram,
    { period: 0.001 },
    main(`
    m.in.u = 1, m.params.k = 1, m.params.tau = 0.25;
    for (int i = 0; i <= 500; i++) block_step(&m);
    SHOW(m.out.y);
    m.params.k = 0, m.params.tau = 2;
    for (int i = 0; i < 1000; i++) block_step(&m);
    SHOW(m.out.y);
    m.params.tau = NAN;
    SHOW(block_step(&m));`),
  );
  const first = 3 * (1 - Math.exp(-2));
  expectNear(run(), [first, 1 + (first - 1) * Math.exp(-0.5), 2], 1e-5);
});

test('parameters that a block would refuse give a status, even before the first step', async () => {
  const statuses = async (params, block, ...changes) => {
    const steps = changes.map((change) => `m.params.${change}; SHOW(block_step(&m));`);
    return (await programOf(single(params, block), { period: 0.1 }, main(steps.join(' '))))();
  };
  const lag = { type: 'lead-lag', lead: 0, lag: 'tau' };
  expect(await statuses({ tau: 1 }, lag, 'tau = 0', 'tau = -1', 'tau = 2')).toEqual([2, 2, 0]);
  const limit = { type: 'saturation', min: 'low', max: '2*k' };
  expect(await statuses({ low: 0, k: 1 }, limit, 'low = 3', 'k = 1.5')).toEqual([2, 0]);
});

test.each([false, true])('pulses keep their width to the tick, with float %s', async (float) => {
  const b = { type: 'pulse', start: 0.1, width: 0.02, period: 0.07, height: 1 };
  const run = await programOf(
    { version: 1, blocks: { b }, outputs: { y: 'b.y' } },
    { period: 0.001, float },
    main(`
    int wrong = 0;
    for (int tick = 0; tick < 500000; tick++)
      wrong += block_step(&m) || m.out.y != (tick >= 100 && (tick - 100) % 70 < 20);
    SHOW(wrong);`),
  );
  expect(run()).toEqual([0]);
});

test('the routines agree with ml-matrix on random matrices in odd units', async () => {
  const shapes = [
    [1, 1],
    [2, 2],
    [3, 1],
    [1, 3],
    [5, 5],
    [7, 4],
    [3, 6],
  ];
  for (const [rows, cols] of shapes) {
    const routines = defineStepBlock({
      type: 'routines',
      summary: 'Each decomposition, of a full matrix and of one of rank one.',
      inputs: ['A'],
      outputs: Object.fromEntries(
        Object.entries({
          values: `${Math.min(rows, cols)}`,
          inverse: "size(A')",
          R: `${cols}, ${cols}`,
          x: `${cols}, ${rows}`,
          thin: "size(A')",
        }).map(([name, size]) => [name, `zeros(${size})`]),
      ),
      on: { period: 0.01 },
      step: `
        values = svd(A)
        inverse = pinv(A)
        R = triangle(A)'*triangle(A)
        x = A\\eye(rows(A))
        thin = pinv(A[:, 0]*ones(1, cols(A)))`,
    });
    for (const unit of [1e-30, 1, 1e25]) {
      const diagram = {
        version: 1,
        blocks: {
          A: { type: 'noise', sigma: `${unit}*ones(${rows}, ${cols})`, period: 0.01, seed: rows },
          b: { type: 'routines' },
        },
        wires: ['A -> b'],
        simulation: { stop: 1, outputStep: 0.01 },
      };
      expect(await verifiedShare(diagram, { block: 'b', blocks: [routines] })).toBeLessThan(1e-10);
    }
  }
});

test.each(['c', 'fmu2', 'fmu3'])(
  "users' text cannot break out of a comment or a name in %s",
  async (to) => {
    const text = '*/ #error out /* ??/\n\\\n"<&\u0000 \\';
    const names = [
      'int',
      'NAN',
      'm',
      'θ',
      'theta',
      'real',
      'block',
      'exp',
      'BLOCK_OK',
      '_X',
      'M_PI',
      'STATES',
      'status',
      'i',
      'EOF',
      'run',
      'größe',
    ];
    const each = (make) => Object.fromEntries(names.map((name, i) => [name, make(name, i)]));
    const diagram = {
      version: 1,
      title: text,
      description: text,
      params: each((_, i) => i + 1),
      blocks: each((name) => ({
        type: 'equations',
        note: text,
        states: { [`${name}_`]: 1 },
        derivatives: { [`${name}_`]: `-${name}*exp(${name}_)` },
        outputs: { [name]: `2*${name}_` },
        events: { [text]: { when: `${name}_ < -1e9`, fail: text } },
      })),
      outputs: { ...each((name) => `${name}.${name}`), [text]: 'int.int' },
      simulation: { stop: 1 },
    };
    if (to === 'c')
      return expect(await verifiedShare(diagram, { name: 'block', period: 0.01 })).toBeLessThan(
        1e-12,
      );
    const { warnings } = await exportDiagram(diagram, { to, compiler: 'gcc -O0 -Wall -Werror' });
    expect(warnings).toEqual([]);
  },
);

describe('--verify', () => {
  const verify = (...args) =>
    loopwright(folderWith(), 'export', ...args, '--to', 'c', '--out', 'code', '--verify');

  test('reports the differences, and is silent at a fine period', async () => {
    const said = await verify(
      'memory-mrac',
      '--block',
      'controller',
      '--period',
      '0.0001',
      '--set',
      'simulation.stop=3',
    );
    expect(said).toMatchObject({ code: 0, stderr: '' });
    const [peak, fromSampled, fromDesign] = numbersIn(/^ {2}Kx (.*)$/m.exec(said.stdout)[1]);
    expect(fromSampled).toBeLessThan(1e-9 * peak);
    expect(fromDesign).toBeGreaterThan(1e-6 * peak);
  });

  test('warns of a coarse period', async () => {
    const { stderr } = await verify('memory-mrac', '--block', 'controller', '--period', '0.08');
    expect(stderr).toContain('the period 0.08 is too coarse');
  });

  test('warns where float loses a slow integral', async () => {
    const diagram = single({}, { type: 'integrator', x0: 1e6 }, { outputs: { y: 'b.y - 1e6' } });
    const options = { to: 'c', period: 0.001, verify: true, inputs: { u: 1 } };
    const [inDouble, inFloat] = [
      await exportDiagram(diagram, options),
      await exportDiagram(diagram, { ...options, float: true }),
    ];
    expect(inDouble.warnings.join()).not.toContain('coarse');
    expect(inFloat.warnings.join()).toContain('float is too coarse');
  });

  test('says so if the compiler is missing', async () => {
    const options = { to: 'c', period: 0.01, verify: true, compiler: 'no-such-cc' };
    await expect(exportDiagram('first-order', options)).rejects.toThrow('no-such-cc was not found');
  });
});

test("the guide's firmware loop finds the ideal gains", async () => {
  const cwd = folderWith();
  const args =
    'export memory-mrac --block controller --to c --period 0.001 --float --name mrac --out .';
  await loopwright(cwd, ...args.split(' '));
  const sources = ['main.c', 'desk.c'].map((name) => join(ROOT, 'examples', 'firmware', name));
  execFileSync(
    'gcc',
    ['-std=c99', ...STRICT.split(' '), '-I.', ...sources, 'mrac.c', '-lm', '-o', 'loop'],
    { cwd },
  );
  const gains = execFileSync(join(cwd, 'loop'), { encoding: 'utf8' }).match(/-?\d+\.\d+/g);
  expectNear(gains.map(Number), [-5, -5.5, 0.5], 0.01);
});
