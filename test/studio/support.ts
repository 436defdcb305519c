/** dx/dt = k (1 - x), so x = 1 - exp(-k t). */
export const LAG = `{
  "version": 1,
  // A first-order lag.
  "params": { "k":   2 },
  "blocks": {
    "one": { "type": "constant", "value": 1 },
    "error": { "type": "sum", "signs": "+-" }, /* r - x */
    "gain": { "type": "gain", "k": "k" },
    "x": { "type": "integrator" }
  },
  "wires": ["one -> error.a", "x -> error.b", "error -> gain", "gain -> x"],
  "outputs": { "x": "x.y" },
  "metrics": { "last": "final(x)" },
  "simulation": { "stop": 1 }
}
`;

const through = (use) => ({
  inputs: ['u'],
  params: { k: null },
  blocks: { part: { type: 'subsystem', use } },
  wires: ['in.u -> part.u'],
  outputs: { y: 'part.y' },
});

/** last = 2 k with k = 3, worked out two subsystems down. */
export const NESTED = Object.fromEntries(
  Object.entries({
    'a.json': {
      params: { k: 3 },
      blocks: {
        one: { type: 'constant', value: 1 },
        outer: { type: 'subsystem', use: 'parts/outer.json' },
      },
      wires: ['one -> outer.u'],
      outputs: { y: 'outer.y' },
      metrics: { last: 'final(y)' },
    },
    'parts/outer.json': through('inner.json'),
    'parts/inner.json': {
      inputs: ['u'],
      params: { k: null },
      blocks: { gain: { type: 'gain', k: '2*k' } },
      wires: ['in.u -> gain'],
      outputs: { y: 'gain.y' },
    },
  }).map(([name, json]) => [name, JSON.stringify({ version: 1, ...json }, null, 2)]),
);
