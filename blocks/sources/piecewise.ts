import { BlockError, defineBlock, param } from '../../src/block-api.js';
import { tableOf } from '../curves.js';
import { interpolate, timetable } from './timetable.js';

const WRAPPED = 'times[0] + mod(t - times[0], times[len(times) - 1] - times[0])';

export const piecewise = defineBlock({
  type: 'piecewise',
  summary: 'Follows a table of times and values.',
  about: `A time given twice makes a jump. Before the first time and after the last, the nearest
value holds. With \`repeat\`, the last time of one round is the first of the next.`,
  params: {
    times: param.vector({ about: 'In rising order' }),
    values: param.matrix({ about: 'A number for each time, or a row for a vector output' }),
    interpolate,
    repeat: param.flag({ default: false, about: 'Whether the table starts again at its end' }),
  },
  build({ times: { data: times }, values, interpolate, repeat }) {
    const refusal = (message: string) => new BlockError(message, { param: 'times' });
    if (times.length === 0) throw refusal('it needs at least one time');
    if (!times.every(Number.isFinite)) throw refusal('the times must be finite');
    const fall = times.findIndex((time, i) => time < times[i - 1]);
    if (fall > 0) {
      throw refusal(`the times must rise, but ${times[fall]} follows ${times[fall - 1]}`);
    }
    if (repeat && times[0] === times.at(-1)) throw refusal('to repeat, the table must take time');
    const isList = values.rows === 1 && times.length > 1;
    return {
      ...timetable(interpolate, repeat ? WRAPPED : 't'),
      constants: { values: isList ? values.data : values },
      sizes: { values: '[len(times); cols(values)]' },
    };
  },
  aliases: ['signal builder', 'signal editor'],
  face: ({ times, values, interpolate }) => {
    const width = values.size / times.size;
    return tableOf(times.data, (row) => values.data[row * width], interpolate !== 'linear');
  },
  example: { params: { times: [0, 2, 5, 5], values: [0, 1, 1, -1] } },
});
