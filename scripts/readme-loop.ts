import { readFileSync } from 'node:fs';

const readme = readFileSync(new URL('../README.md', import.meta.url), 'utf8');

/** The text of the README's diagram. */
export const readmeLoop = /```json\n(.*?)```/s.exec(readme)?.[1] ?? '';
