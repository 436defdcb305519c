// From CommonJS: streams a long run to CSV in constant memory, and saves one for MATLAB.
const { compile, runToCsv, saveResult } = require('loopwright');

async function main() {
  const model = await compile('memory-mrac');
  const { metrics } = await runToCsv(model, 'fine.csv', { set: { 'simulation.outputStep': 2e-4 } });
  console.log('settles at', metrics.settling.toFixed(1));
  await saveResult(model.run(), 'run.mat');
}

main();
