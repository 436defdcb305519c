import { readFileSync } from 'node:fs';
import { parse } from 'jsonc-parser';
import { expect, test } from 'vitest';
import { drawn, flawsOf, hostOf } from '../drawing/diagram-support.js';

const read = (name) => parse(readFileSync(new URL(name, import.meta.url), 'utf8'));

test.each(Object.entries(read('layouts.json')))(
  'the saved layout of %s is kept, and drawn with no flaw',
  async (file, layout) => {
    const saved = { ...read(`diagrams/${file}`), layout };
    const { text, block } = hostOf(file);
    const host = JSON.parse(text);
    if (block) host.blocks[block].use = saved;
    const picture = await drawn(block ? host : saved, { block });
    for (const name of Object.keys(saved.blocks))
      expect(picture.named[name].at, name).toEqual(layout[name]);
    expect(flawsOf(picture, picture.drawing)).toEqual([]);
  },
);
