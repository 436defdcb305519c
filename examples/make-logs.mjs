// Writes two logs of a motor's angle under a held voltage, with the noise of a sensor.
import { writeFileSync } from 'node:fs';
import { compile } from 'loopwright';

const model = await compile({
  version: 1,
  blocks: {
    volts: { type: 'noise', sigma: 1, period: 0.5 },
    motor: { type: 'transfer-function', num: [12], den: [1, 3, 0] },
    hiss: { type: 'noise', sigma: 0.02, period: 0.02 },
  },
  wires: ['volts -> motor'],
  outputs: { volts: 'volts.y', angle: 'motor.y + hiss.y' },
  simulation: { stop: 10, outputStep: 0.02 },
});

for (const [seed, file] of ['first.csv', 'second.csv'].entries()) {
  const { t, signals } = model.run({ set: { 'volts.seed': seed + 1, 'hiss.seed': seed + 11 } });
  const rows = Array.from(t, (time, row) => [time, signals.volts[row], signals.angle[row]].join());
  writeFileSync(file, `time,volts,angle\n${rows.join('\n')}\n`);
  console.log(`wrote ${file}`);
}
