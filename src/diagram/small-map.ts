/** What can be asked of a `Map` and of a `SmallMap` alike. */
export interface Lookup<V> extends Iterable<[string, V]> {
  readonly size: number;
  get(key: string): V | undefined;
  has(key: string): boolean;
  keys(): Iterable<string>;
}

/** A map that keeps its first two entries in itself. Most blocks need no more. */
export class SmallMap<V> implements Lookup<V> {
  private firstKey: string | undefined = undefined;
  private first: V | undefined = undefined;
  private secondKey: string | undefined = undefined;
  private second: V | undefined = undefined;
  private rest: Map<string, V> | undefined = undefined;

  get size(): number {
    if (this.secondKey === undefined) return Number(this.firstKey !== undefined);
    return 2 + (this.rest?.size ?? 0);
  }

  get(key: string): V | undefined {
    if (key === this.firstKey) return this.first;
    return key === this.secondKey ? this.second : this.rest?.get(key);
  }

  has(key: string): boolean {
    return this.get(key) !== undefined;
  }

  set(key: string, value: V): void {
    if (key === (this.firstKey ??= key)) this.first = value;
    else if (key === (this.secondKey ??= key)) this.second = value;
    else (this.rest ??= new Map()).set(key, value);
  }

  *[Symbol.iterator](): Iterator<[string, V]> {
    if (this.firstKey !== undefined) yield [this.firstKey, this.first as V];
    if (this.secondKey !== undefined) yield [this.secondKey, this.second as V];
    if (this.rest) yield* this.rest;
  }

  keys(): string[] {
    return Array.from(this, ([key]) => key);
  }

  values(): V[] {
    return Array.from(this, ([, value]) => value);
  }
}
