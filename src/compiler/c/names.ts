/** Makes any text safe as a name or a comment in C. */

/** Of C and of C++, which may include the header, and the macros of the standard headers. */
const KEYWORDS = `
  alignas alignof and and_eq asm auto bitand bitor bool break case catch char class compl complex
  concept const consteval constexpr constinit const_cast continue decltype default delete do double
  dynamic_cast else enum errno explicit export extern false float for friend goto i386 if imaginary
  inline int linux long math_errhandling mutable namespace new noexcept not not_eq nullptr operator or
  or_eq private protected public register reinterpret_cast requires restrict return short signed sizeof
  static static_assert static_cast stderr stdin stdout struct switch template this thread_local throw
  true try typedef typeid typename typeof union unix unsigned using virtual void volatile wchar_t while
  xor xor_eq BUFSIZ EDOM EOF ERANGE INFINITY MAXFLOAT NAN NULL`;
const MACROS = /^(M|FP|MATH|HUGE|FLT|DBL|INT|EXIT|SEEK|RAND)_[A-Z0-9_]+$/;
const RESERVED = new Set(KEYWORDS.trim().split(/\s+/));

export const isIdentifier = (text: string) =>
  /^[A-Za-z][A-Za-z0-9_]*$/.test(text) && !RESERVED.has(text) && !MACROS.test(text);

const GREEK =
  `alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho
  sigma sigma tau upsilon phi chi psi omega`.split(/\s+/);

export function identifierOf(text: string): string {
  const plain = text
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .replace(/[α-ω]/giu, (letter) => GREEK[letter.toLowerCase().charCodeAt(0) - 0x3b1] ?? '_')
    .replace(/[^A-Za-z0-9_]+/g, '_')
    .slice(0, 60);
  const begun = /^[A-Za-z]/.test(plain) ? plain : `v${plain}`;
  return isIdentifier(begun) ? begun : `${begun.replace(MACROS, 'v$&')}_`;
}

/** The names of one scope. */
export class Names {
  private readonly taken: Set<string>;

  constructor(
    taken: Iterable<string> = [],
    private readonly outer?: Names,
  ) {
    this.taken = new Set(taken);
  }

  has(name: string): boolean {
    return this.taken.has(name) || (this.outer?.has(name) ?? false);
  }

  /** A new name, as near to the text as it can be. */
  take(text: string): string {
    const wanted = identifierOf(text);
    let name = wanted;
    for (let count = 2; this.has(name); count++) name = `${wanted}_${count}`;
    this.taken.add(name);
    return name;
  }
}

export const WIDTH = 100;

/** Breaks a line at spaces. Later parts begin with `indent`. */
export function wrapped(line: string, indent: string, width = WIDTH): string[] {
  const lines = [];
  let rest = line;
  while (rest.length > width) {
    const least = Math.max(indent.length, rest.search(/\S/)) + 1;
    const near = rest.lastIndexOf(' ', width);
    const cut = near > least ? near : rest.indexOf(' ', width);
    if (cut < 0) break;
    lines.push(rest.slice(0, cut));
    rest = indent + rest.slice(cut + 1);
  }
  return [...lines, rest];
}

/** Breaks a line after the outermost operator or comma that there is near its end. */
export function wrappedCode(line: string, width: number): string[] {
  if (line.length <= width) return [line];
  let [depth, cut, least] = [0, -1, Infinity];
  for (let i = 0; i <= width; i++) {
    depth += Number('(['.includes(line[i])) - Number(')]'.includes(line[i]));
    const rank = ['?:=', '|&,', '<>+-', '*/'].findIndex((signs) => signs.includes(line[i - 1]));
    if (line[i] !== ' ' || rank < 0 || i < width / 3 || 4 * depth + rank > least) continue;
    [cut, least] = [i, 4 * depth + rank];
  }
  if (cut < 0) return wrapped(line, '    ', width);
  return [line.slice(0, cut), ...wrappedCode(`    ${line.slice(cut + 1)}`, width)];
}

/** No text can end it, begin another, or join lines by a backslash or a trigraph. */
export function comment(...paragraphs: string[]): string[] {
  const safe = (text: string) =>
    text
      .replace(/[\p{C}\s]+/gu, ' ')
      .replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, '$& ')
      .replace(/\\(?= |$)/g, '\\.')
      .trim();
  const lines = paragraphs.flatMap((text) =>
    wrapped(safe(text), text.startsWith('- ') ? '  ' : '', WIDTH - 10),
  );
  if (lines.length === 1) return [`/* ${lines[0]} */`];
  return ['/*', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'];
}

export const withoutComments = (code: string) => code.replace(/\/\*.*?\*\//gs, '');

export const indented = (lines: readonly string[]) =>
  lines.map((line) => (line === '' ? '' : `  ${line}`));

export const braced = (head: string, lines: readonly string[], tail = '') => [
  `${head} {`.trimStart(),
  ...indented(lines),
  `}${tail}`,
];

/** As a literal of C, in plain ASCII. */
export function stringOf(text: string): string {
  const escaped = Array.from(new TextEncoder().encode(text), (byte) => {
    const letter = String.fromCharCode(byte);
    const isPlain = byte >= 32 && byte < 127 && !'"\\?'.includes(letter);
    return isPlain ? letter : `\\${byte.toString(8).padStart(3, '0')}`;
  });
  return `"${escaped.join('')}"`;
}
