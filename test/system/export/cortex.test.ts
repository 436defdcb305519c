/** Controllers on a Cortex-M4, in QEMU. docs/export.md has the figures that this prints. */
import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { exportDiagram } from '../../../src/index.js';
import { expectNear, folderWith } from '../../support.js';
import { numbersIn, STRICT } from './support.js';

const TARGET = '-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -Os -ffunction-sections';
const QEMU = '-M mps2-an386 -nographic -nic none -semihosting -icount shift=0 -kernel loop.elf';

test.each(['memory-mrac-auto', 'memory-mrac'])(
  '%s closes the loop in 32 kB of flash and 4 kB of RAM',
  async (name) => {
    const swap = { controller: `controllers/${name}.json` };
    const options = {
      to: 'c',
      block: 'controller',
      period: 0.001,
      float: true,
      name: 'mrac',
      swap,
    };
    const cwd = folderWith((await exportDiagram('memory-mrac', options)).files);
    const tool = (program, args, ...more) =>
      execFileSync(`arm-none-eabi-${program}`, [...more, ...args.split(' ')], {
        cwd,
        encoding: 'utf8',
      });
    const [board, script] = ['board.c', 'board.ld'].map((file) =>
      join(import.meta.dirname, 'cortex', file),
    );
    tool('gcc', `${TARGET} -std=c99 ${STRICT} -c mrac.c`);
    tool(
      'gcc',
      `${TARGET} -I. -nostartfiles --specs=nano.specs -Wl,--gc-sections mrac.o -lm -o loop.elf`,
      board,
      '-T',
      script,
    );
    expect(tool('nm', 'mrac.o'), 'no arithmetic in double').not.toMatch(/__aeabi_(d|\w+2d)/);
    const [text, data] = numbersIn(tool('size', 'loop.elf').split('\n')[1]);

    const { stderr, stdout } = spawnSync('qemu-system-arm', QEMU.split(' '), {
      cwd,
      encoding: 'utf8',
      timeout: 120_000,
    });
    const [failures, struct, stack, worst, mean, ...gains] = numbersIn(
      (stdout + stderr).replace(/^qemu.*$/gm, ''),
    );
    console.log(name, { flash: text + data, struct, stack, worst, mean });
    expect(failures).toBe(0);
    expectNear(gains, [-5e6, -5.5e6, 0.5e6], 1e4);
    expect(text + data).toBeLessThan(32_000);
    expect(struct + stack + data).toBeLessThan(4000);
  },
);
