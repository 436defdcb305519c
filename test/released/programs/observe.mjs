// Feeds a diagram from an observable, follows a port and the events, and paces it to the clock.
import { compile } from 'loopwright';
import { filter, interval, lastValueFrom, map, mergeMap, take, tap } from 'rxjs';

const room = {
  version: 1,
  inputs: ['u'],
  blocks: { total: { type: 'integrator' }, alarm: { type: 'relay', on: 2, off: 0 } },
  wires: ['in.u -> total', 'total -> alarm'],
  outputs: { alarm: 'alarm.y' },
  simulation: { stop: 4, outputStep: 1 },
};
const model = await compile(room, { inputs: { u: 0 } });

// The values arrive slowly, and the run waits for them: u = 0, 1, 2, 3 from t = 0, 1, 2, 3.
const u = interval(20).pipe(
  take(4),
  map((k) => ({ t: k, value: k })),
);
await lastValueFrom(
  model.observe({ inputs: { u }, watch: ['total.y'] }).pipe(
    tap(({ t, signals }) => console.log(`total at ${t}: ${signals['total.y'].toFixed(1)}`)),
    mergeMap(({ events }) => events),
    filter(({ name }) => name === 'on'),
    tap(({ t }) => console.log(`alarm at ${t.toFixed(1)}`)),
  ),
);

// In real time this would take four seconds. It is cancelled long before.
await model
  .runAsync({ pace: 1, signal: AbortSignal.timeout(200) })
  .catch((error) => console.log(error.name));
