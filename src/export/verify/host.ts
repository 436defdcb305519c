/** Runs compiled C beside a simulation, a step at a time. */
import { braced } from '../../compiler/c/names.js';
import type { Variable } from '../../procedure/terms.js';

const MOST_SECONDS = 60;

/** It reads the inputs of a step as doubles, and writes its status and its outputs. */
export function hostOf(
  name: string,
  inputs: readonly Variable[],
  outputs: readonly Variable[],
): string {
  const each = (ports: readonly Variable[], line: (element: string) => string) =>
    ports.flatMap(({ name, size }) =>
      size === 0 ? [] : `for (int i = 0; i < ${size}; i++) ${line(size > 1 ? `${name}[i]` : name)}`,
    );
  const count = (ports: readonly Variable[]) => ports.reduce((sum, { size }) => sum + size, 1);
  return [
    `#include "${name}.h"`,
    // Users' names may be macros of these headers, so they come after all that uses those.
    ...braced(`static void exchange_of_host(${name}_t *m, const double *in, double *out)`, [
      ...each(inputs, (element) => `${element} = (${name}_real)*++in;`),
      '(void)in;',
      `*out = ${name}_step(m);`,
      ...each(outputs, (element) => `*++out = (double)${element};`),
    ]),
    '#include <stdio.h>',
    '#ifdef _WIN32\n#include <fcntl.h>\n#include <io.h>\n#endif',
    ...braced('int main(void)', [
      `static ${name}_t m;`,
      `static double in[${count(inputs)}], out[${count(outputs)}];`,
      '#ifdef _WIN32\n  _setmode(0, _O_BINARY);\n  _setmode(1, _O_BINARY);\n#endif',
      `${name}_init(&m);`,
      ...braced('while (fread(in, sizeof in, 1, stdin) == 1)', [
        'exchange_of_host(&m, in, out);',
        'if (fwrite(out, sizeof out, 1, stdout) != 1 || fflush(stdout) != 0) return 1;',
      ]),
      'return 0;',
    ]),
    '',
  ].join('\n');
}

/**
 * A stream must answer at once, and Node's pipes do not. So a thread talks, while this one waits.
 */
const RELAY = `
const { workerData: { program, flag, sent, received }, parentPort } = require('node:worker_threads');
const child = require('node:child_process').spawn(program, [], { stdio: ['pipe', 'pipe', 'inherit'] });
const answer = (value) => { Atomics.store(flag, 0, value); Atomics.notify(flag, 0); };
const bytes = new Uint8Array(received);
let [filled, isGone] = [0, false];
child.stdout.on('data', (chunk) => {
  bytes.set(chunk, filled);
  filled = (filled + chunk.length) % bytes.length;
  if (filled === 0) answer(1);
});
child.stdin.on('error', () => {});
for (const event of ['error', 'close']) child.on(event, () => { isGone = true; answer(2); });
parentPort.on('message', (isLast) => {
  if (isLast) { child.kill('SIGKILL'); parentPort.close(); }
  else if (isGone) answer(2);
  else child.stdin.write(Buffer.from(new Uint8Array(sent)));
});`;

export class Host {
  /** Each begins with a number of its own: nothing, and the status. */
  readonly inputs: Float64Array;
  readonly outputs: Float64Array;
  private readonly flag = new Int32Array(new SharedArrayBuffer(4));
  private readonly relay;

  constructor(program: string, inputCount: number, outputCount: number) {
    const [sent, received] = [inputCount, outputCount].map(
      (count) => new SharedArrayBuffer(8 * (count + 1)),
    );
    [this.inputs, this.outputs] = [new Float64Array(sent), new Float64Array(received)];
    const { Worker } = process.getBuiltinModule('node:worker_threads');
    this.relay = new Worker(RELAY, {
      eval: true,
      execArgv: [],
      workerData: { program, flag: this.flag, sent, received },
    });
  }

  /** Gives the status of the step. */
  step(): number {
    Atomics.store(this.flag, 0, 0);
    this.relay.postMessage(false);
    const deadline = performance.now() + 1000 * MOST_SECONDS;
    while (Atomics.load(this.flag, 0) === 0 && performance.now() < deadline)
      Atomics.wait(this.flag, 0, 0, 1000);
    if (Atomics.load(this.flag, 0) !== 1)
      throw new Error('the compiled code crashed, or did not answer');
    return this.outputs[0];
  }

  close(): Promise<unknown> {
    this.relay.postMessage(true);
    return new Promise((resolve) => this.relay.once('exit', resolve));
  }
}
