/** Which scope shows each line, once the user has merged and split them. */

/**
 * The key of the scope in view, by the key of a run's scope or of one of its lines. What has no
 * entry is where the run put it.
 */
export type Placement = Readonly<Record<string, string>>;

/** Of a run's scope, which `twins` others of that title come before. */
export const scopeKey = (title: string, twins = 0) => JSON.stringify([title, twins]);

export const lineKey = (scope: string, label: string) => `${scope}\n${label}`;

export const scopeOfLine = (line: string) => line.split('\n')[0];

export const homeOf = (placement: Placement, line: string) =>
  placement[line] ?? placement[scopeOfLine(line)] ?? scopeOfLine(line);

/** With all lines of these scopes where the run put them. */
export const withoutScopes = (placement: Placement, scopes: readonly string[]): Placement =>
  Object.fromEntries(
    Object.entries(placement).filter(([key]) => !scopes.includes(scopeOfLine(key))),
  );

/** With these scopes closed. The lines that they had taken in go back. */
export const closed = (placement: Placement, scopes: readonly string[]): Placement =>
  Object.fromEntries(
    Object.entries(withoutScopes(placement, scopes)).filter(([, home]) => !scopes.includes(home)),
  );

/** With all that the scope `from` shows in the scope `to`. */
export function merged(placement: Placement, from: string, to: string): Placement {
  const own = from === scopeOfLine(from) ? { [from]: placement[from] ?? from } : {};
  const entries = Object.entries({ ...placement, ...own });
  return Object.fromEntries(entries.map(([key, home]) => [key, home === from ? to : home]));
}

/** Lines from several scopes go back to those. Lines from one get a scope each. */
export function split(placement: Placement, lines: readonly string[]): Placement {
  const scopes = [...new Set(lines.map(scopeOfLine))];
  if (scopes.length > 1) return withoutScopes(placement, scopes);
  return { ...placement, ...Object.fromEntries(lines.map((line) => [line, line])) };
}
