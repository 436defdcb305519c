import { BlockError, defineBlock, param } from '../../src/block-api.js';
import { orderParam } from '../adaptive/output-states.js';

/** The weights on a chain of lags, from its last back, that give p(s)/p(0) of that last one. */
function weightsOf(den: readonly number[], km: number): number[] {
  const weights = den.map(() => 0);
  // s is km (z - 1), where z goes one lag back.
  let power = [1];
  for (const coefficient of den.toReversed()) {
    power.forEach((term, k) => (weights[k] += (term * coefficient) / den[den.length - 1]));
    power = [...power, 0].map((term, k) => km * ((power[k - 1] ?? 0) - term));
  }
  return weights;
}

export const outputFilter = defineBlock({
  type: 'output-filter',
  summary: 'As `smooth-filter`, for a plant of which only the output y is measured.',
  about:
    'The reference model is den(0)/den(s). `v` is the filtered reference that would have given y. ' +
    '`xf` holds the filtered signals of `output-states`, and then `order` fading terms that take ' +
    "up the plant's unknown first state.",
  params: {
    order: orderParam,
    den: param.vector({ about: "The model's denominator, of the plant's relative degree" }),
    km: param.positive({ about: 'Pole of the lags in rad/s, as in `output-states`' }),
  },
  inputs: ['y', 'u', 'r'],
  optionalInputs: { restart: 0 },
  sizes: { y: '1', u: '1', r: '1', restart: '1' },
  build({ order, den, km }) {
    const degree = den.size - 1;
    if (degree < 1 || degree > order || den.data.includes(0))
      throw new BlockError('den must be stable, and of a degree from 1 to the order', {
        param: 'den',
      });
    // Each signal passes `last` + 1 lags, and those of `output-states` up to order - 1 more.
    const [last, length] = [degree + 1, degree + order + 1];
    const [U, Y, R, ONE] = [0, 1, 2, 3].map(
      (row) =>
        (from: number, to = from + 1) =>
          `z[${row}, ${from}:${to}]'`,
    );
    return {
      constants: { weights: weightsOf(Array.from(den.data), km).reverse() },
      states: { z: `zeros(4, ${length})` },
      let: {
        change: `[[u; y; r; 1], z[:, 0:${length - 1}]] - z`,
        xf: `[${U(last + 1, length)}; ${Y(last, length)}; change[3, ${length - order}:]']`,
        slope: `change[0, ${last}]`,
      },
      derivatives: { z: 'km*change' },
      outputs: {
        mu: `[${ONE(last)}; slope; change[0, ${last - 1}] - slope; xf; ${U(last)}]`,
        v: `dot(weights, ${Y(1, last + 1)})`,
        xf: 'xf',
        uf: U(last),
        rf: R(last),
      },
    };
  },
  events: { restart: { when: 'restart != 0', set: { z: 0 } } },
  face: { text: 'low-pass' },
  example: {
    params: { order: 1, den: [1, 2], km: 10 },
    inputs: { y: '1 - exp(-t)', u: '1', r: '1' },
  },
});
