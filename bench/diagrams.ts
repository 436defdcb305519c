/** The workloads as a user would draw them. */

export const lagGains = (count: number) =>
  Float64Array.from({ length: count }, (_, i) => 1 + (i % 7) / 10);

export function lagChain(count: number) {
  const blocks: Record<string, object> = { source: { type: 'constant', value: 1 } };
  const wires: string[] = [];
  lagGains(count).forEach((k, i) => {
    blocks[`error${i}`] = { type: 'sum', signs: '+-' };
    blocks[`gain${i}`] = { type: 'gain', k };
    blocks[`lag${i}`] = { type: 'integrator', x0: 0.5 };
    const before = i === 0 ? 'source' : `lag${i - 1}`;
    wires.push(
      `${before} -> error${i}.a`,
      `lag${i} -> error${i}.b`,
      `error${i} -> gain${i}`,
      `gain${i} -> lag${i}`,
    );
  });
  return {
    version: 1,
    blocks,
    wires,
    outputs: { y: 'lag5.y' },
    simulation: { stop: 10, solver: 'rk4', step: 0.01 },
  };
}

export const ROD = {
  version: 1,
  params: { n: 1000 },
  blocks: {
    rod: {
      type: 'equations',
      states: { u: 'zeros(n)' },
      let: { all: '[1 - cos(10*t); u; 0]', p: 'all + all.^3/3' },
      derivatives: { u: '(n + 1)^2*(p[0:n] - 2*p[1:n + 1] + p[2:]) - 10*u.^4' },
      outputs: { y: 'u[100]' },
    },
  },
  outputs: { y: 'rod.y' },
  simulation: { stop: 1, outputStep: 0.01 },
};

export const denseMatrix = (size: number) =>
  Array.from({ length: size }, (_, row) =>
    Array.from(
      { length: size },
      (_, column) => Math.sin(1 + row * column + row) / size - Number(row === column),
    ),
  );

export const denseSystem = (A: number[][]) => ({
  version: 1,
  blocks: {
    one: { type: 'constant', value: 1 },
    system: { type: 'state-space', A, B: `ones(${A.length})` },
  },
  wires: ['one -> system'],
  outputs: { y: 'system.y[0]' },
  simulation: { stop: 1, outputStep: 0.01, solver: 'rk4' },
});

export const SAMPLED = {
  version: 1,
  blocks: {
    r: { type: 'expression', y: 'sin(t)' },
    error: { type: 'sum', signs: '+-' },
    controller: {
      type: 'equations',
      inputs: ['e'],
      period: 0.001,
      states: { integral: 0 },
      updates: { integral: 'integral + 0.002*e' },
      outputs: { u: 'clamp(6*e + integral, -3, 3)' },
    },
    plant: {
      type: 'equations',
      inputs: ['u'],
      states: { angle: 0, speed: 0, torque: 0 },
      derivatives: {
        angle: 'speed',
        speed: 'torque - 2*speed - 4*sin(angle)',
        torque: '20*(u - torque)',
      },
      outputs: { y: 'angle' },
    },
  },
  wires: ['r -> error.a', 'plant -> error.b', 'error -> controller', 'controller -> plant'],
  outputs: { y: 'plant.y' },
  simulation: { stop: 100, outputStep: 0.01, solver: 'rk4', step: 0.001 },
};

/**
 * Settings that turn `memory-mrac` into a plant of n states and d inputs, for which ideal gains
 * exist.
 */
export function largePlant(n: number, d: number) {
  const mix = (rows: number, cols: number) =>
    `sin(linspace(1, ${rows}, ${rows})*linspace(1.3, ${cols} + 0.7, ${cols})')`;
  const tones = `linspace(1, ${d}, ${d})`;
  return {
    Am: `3*(${mix(n, n)} - ${mix(n, n)}') - eye(${n})`,
    Bm: mix(n, d),
    B: '1.5*Bm',
    A: `Am + 0.1*B*${mix(d, n)}`,
    'r.y': `sin(3*${tones}*t) + cos(7.3*sqrt(${tones})*t)`,
    'controller.novelty': 0.01,
    'simulation.rtol': 1e-6,
    'simulation.atol': 1e-8,
    'simulation.solver': 'stiff',
  };
}

const ARM = {
  version: 1,
  params: {
    kp: 6,
    ki: 2,
    kd: 1,
    filter: 20,
    limit: 3,
    mass: 1,
    drag: 2,
    weight: 4,
    lag: 0.05,
    size: 1,
  },
  blocks: {
    r: { type: 'square', frequency: 0.1, amplitude: 'size' },
    error: { type: 'sum', signs: '+-' },
    pid: { type: 'pid', kp: 'kp', ki: 'ki', kd: 'kd', filter: 'filter' },
    plant: {
      type: 'equations',
      inputs: ['u'],
      states: { angle: 0, speed: 0, torque: 0 },
      derivatives: {
        angle: 'speed',
        speed: '(torque - drag*speed - weight*sin(angle))/mass',
        torque: '(clamp(u, -limit, limit) - torque)/lag',
      },
      outputs: { y: 'angle' },
    },
  },
  wires: ['r -> error.a', 'plant -> error.b', 'error -> pid.u', 'pid -> plant'],
  outputs: { y: 'plant.y' },
  simulation: { stop: 30 },
};

/** Each has ten parameters. */
export const SENSED = {
  'a PID round an arm with a limit': ARM,
  'the same with two metrics': { ...ARM, metrics: { rms: 'rms(error.y)', top: 'peak(y)' } },
};
