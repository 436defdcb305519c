/** Seeded random plants in odd units, each with a reference model that it can match. */
import { built } from './package.js';

export interface TrialPlant {
  readonly inputs: number;
  readonly params: Record<string, unknown>;
}

/** A model is drawn again if it needs larger gains, or has a faster pole, in the plant's own units. */
const MOST = { gain: 8, pole: 5 };

/** Park and Miller's generator. */
function drawsFrom(seed: number) {
  let state = 7919 * seed + 13;
  const between = (low: number, high: number) => {
    state = (48271 * state) % 2147483647;
    return low + (state / 2147483647) * (high - low);
  };
  const normal = () =>
    Math.sqrt(-2 * Math.log(between(1e-12, 1))) * Math.cos(between(0, 2 * Math.PI));
  const several = <T>(length: number, draw: () => T) => Array.from({ length }, draw);
  return {
    between,
    table: (rows: number, columns: number) => several(rows, () => several(columns, normal)),
    scales: (count: number, decades: number) =>
      several(count, () => 10 ** between(-decades, decades)),
  };
}

const DESIGN = {
  n: 'rows(rawA)',
  ownA: 'rawA/sqrt(n) + (growth - eigmax(rawA/sqrt(n)))*eye(n)',
  ownK: 'lqr(ownA + 0.7*eye(n), ownB, eye(n), eye(cols(ownB)))',
  X: 'diag(stateUnits)',
  A: 'pace*X*ownA/X',
  B: 'pace*X*ownB/diag(inputUnits)',
  Am: 'pace*X*(ownA - ownB*ownK)/X',
  Bm: 'gain*pace*X*ownB/diag(referenceUnits)',
  Q: 'eye(n)',
};

async function isReasonable(params: object): Promise<boolean> {
  const y = `norm(ownK) < ${MOST.gain} && eigmin(ownA - ownB*ownK) > -${MOST.pole}`;
  const model = await built
    .compile({ version: 1, params, blocks: {}, outputs: { y } })
    .catch(() => undefined);
  return model?.run().at('y', 0) === 1;
}

export async function trialPlants(seed: number, count: number): Promise<TrialPlant[]> {
  const { between, table, scales } = drawsFrom(seed);
  const plants: TrialPlant[] = [];
  while (plants.length < count) {
    const states = 1 + (plants.length % 4);
    const inputs = plants.length % 8 > 4 ? 2 : 1;
    const params = {
      rawA: table(states, states),
      ownB: table(states, inputs),
      growth: between(-0.6, 0.3),
      pace: scales(1, 1.5)[0],
      gain: scales(1, 0.5)[0],
      stateUnits: scales(states, 2),
      inputUnits: scales(inputs, 2),
      referenceUnits: scales(inputs, 1),
      ...DESIGN,
    };
    if (await isReasonable(params)) plants.push({ inputs, params });
  }
  return plants;
}
