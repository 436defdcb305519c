/**
 * Draws the plots that the README and docs/ show. They count work, not time, so any machine
 * agrees.
 */
import { writeFileSync } from 'node:fs';
import { compare, compile } from '../src/index.js';
import { normsOf } from '../src/model/plots.js';
import type { Figure } from '../src/drawing/content.js';
import { renderDrawing } from '../src/drawing/diagram/svg.js';
import { drawingsOf } from '../src/drawing/drawings.js';
import { renderFigure } from '../src/drawing/html/figure.js';
import { readmeLoop } from './readme-loop.js';

const write = (name: string, svg: string) =>
  writeFileSync(new URL(`../docs/images/${name}.svg`, import.meta.url), svg);
const save = (name: string, figure: Figure) => write(name, renderFigure(figure));

interface Problem {
  title: string;
  block: object;
  stop: number;
  exact: number[];
  solvers: string[];
}

/** From Hairer, Norsett and Wanner: the orbit closes after one period. */
const ORBIT: Problem = {
  title: 'Arenstorf orbit (not stiff)',
  block: {
    states: { x: [0.994, 0], v: [0, -2.0015851063790824] },
    let: { m: 0.012277471, earth: 'x + [m; 0]', moon: 'earth - [1; 0]' },
    derivatives: {
      x: 'v',
      v: 'x + 2*[v[1]; -v[0]] - (1 - m)*earth/norm(earth)^3 - m*moon/norm(moon)^3',
    },
  },
  stop: 17.065216560157964,
  exact: [0.994, 0],
  solvers: ['auto', 'dopri5', 'odex', 'stiff', 'rk4'],
};

/** The end state is that of the Test Set for IVP Solvers. */
const OSCILLATOR: Problem = {
  title: 'Van der Pol, mu = 1000 (stiff)',
  block: { states: { x: [2, 0] }, derivatives: { x: '[x[1]; 1000*(1 - x[0]^2)*x[1] - x[0]]' } },
  stop: 2000,
  exact: [1.706167732170469, -0.0008928097010248125],
  solvers: ['auto', 'stiff'],
};

async function workPrecision({ title, block, stop, exact, solvers }: Problem): Promise<Figure> {
  const blocks = { block: { type: 'equations', outputs: { x: 'x' }, ...block } };
  const model = await compile({
    version: 1,
    blocks,
    outputs: { x: 'block.x' },
    simulation: { stop, outputStep: stop },
  });
  const lines = solvers.map((solver) => {
    const points = [4, 5, 6, 7, 8, 9, 10, 11].map((digits) => {
      const simulation = {
        solver,
        rtol: 10 ** -digits,
        atol: 10 ** -digits,
        step: stop / 2 ** (digits + 9),
      };
      const result = model.run({
        set: Object.fromEntries(
          Object.entries(simulation).map(([name, value]) => [`simulation.${name}`, value]),
        ),
      });
      const error = Math.hypot(
        ...(result.sample('x', -1) as number[]).map((value, i) => value - exact[i]),
      );
      return { error, work: result.stats.evaluations };
    });
    points.sort((a, b) => a.work - b.work);
    return {
      label: solver,
      t: Float64Array.from(points, ({ work }) => work),
      values: Float64Array.from(points, ({ error }) => error),
    };
  });
  return {
    title,
    axis: 'error at the end',
    log: true,
    across: { label: 'evaluations', log: true },
    lines,
    marks: [],
  };
}

save('precision-orbit', await workPrecision(ORBIT));
save('precision-oscillator', await workPrecision(OSCILLATOR));

const files = [
  'memory-mrac',
  'memory-mrac-robust',
  'concurrent-learning',
  'composite',
  'classical',
];
const { contenders } = await compare('memory-mrac', { block: 'controller', files });
save('comparison', {
  title: 'Distance from the ideal gains',
  axis: 'norm(phiError)',
  log: true,
  lines: contenders.map(({ file, result: { t, shapes, signals } }) => ({
    label: file,
    t,
    values: normsOf(shapes.phiError, signals.phiError, t.length),
  })),
  marks: [],
});

for (const [name, diagram, level] of [
  ['loop', JSON.parse(readmeLoop), 0],
  ['dc-motor', 'dc-motor', 0],
  ['published-controller', 'memory-mrac', 1],
]) {
  const { base } = (await compile(diagram)).builder;
  write(name, renderDrawing(drawingsOf(base.root())[level]));
}
