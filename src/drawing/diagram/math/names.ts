/** Names and numbers as a paper would print them: `ktheta`, `Ahat` and `x0` are symbols. */
import { rounded } from '../../../language/wording.js';
import { SMALLEST } from '../lettering.js';
import { accented, glyphs, row, withSubscript, withSuperscript, type Box } from './boxes.js';

const GREEK = new Map(
  [
    'alpha α beta β gamma γ delta δ epsilon ε zeta ζ eta η theta θ kappa κ lambda λ mu μ nu ν',
    'xi ξ pi π rho ρ sigma σ tau τ phi φ chi χ psi ψ omega ω',
    'Gamma Γ Delta Δ Theta Θ Lambda Λ Pi Π Sigma Σ Phi Φ Psi Ψ Omega Ω inf ∞',
  ].flatMap((line) => [...line.matchAll(/(\w+) (\S)/g)].map(([, name, sign]) => [name, sign])),
);
const LETTER = `${[...GREEK.keys()].join('|')}|\\p{L}`;
const SYMBOL = new RegExp(`^(${LETTER})(hat|dot)?(?:_(.+)|(${LETTER}|\\d+))?$`, 'u');
/** They have the form of a letter with a subscript. */
const WORDS = new Set('on in up at to of is no go by or if ok dt'.split(' '));
const SHORT = /^[acegmnopqrsuvwxyzαγεηικμνπρστυφχω]$/;

function letter(name: string, size: number): Box {
  const sign = GREEK.get(name) ?? name;
  return glyphs(sign, /^[a-zA-Zα-ω]$/.test(sign) ? 'italic' : 'roman', size);
}

export const isSymbol = (name: string) => SYMBOL.test(name) && !WORDS.has(name);

/** With `isRate`, a symbol gets the dot of its derivative. */
export function nameBox(name: string, size: number, isRate = false): Box {
  const parts = isSymbol(name) && SYMBOL.exec(name);
  if (!parts) return glyphs(name, 'roman', size);
  const [, base, accent, spelt, index = spelt] = parts as (string | undefined)[] as string[];
  let box = letter(base, size);
  const height = (SHORT.test(GREEK.get(base) ?? base) ? 0.47 : 0.68) * size;
  if (accent) box = accented(box, accent as 'hat' | 'dot', height);
  if (isRate) box = accented(box, 'dot', height + (accent ? 3.5 : 0));
  return index ? withSubscript(box, letter(index, SMALLEST)) : box;
}

export function numberBox(value: number, size: number): Box {
  if (Number.isNaN(value)) return glyphs('NaN', 'roman', size);
  const text =
    Math.abs(value) === Infinity ? `${value}`.replace('Infinity', '∞') : rounded(value, 5);
  const [digits, exponent] = text.replaceAll('-', '−').split(/e\+?/);
  if (exponent === undefined) return glyphs(digits, 'roman', size);
  const power = withSuperscript(glyphs('10', 'roman', size), glyphs(exponent, 'roman', SMALLEST));
  return digits === '1' ? power : row(glyphs(`${digits}×`, 'roman', size), power);
}
