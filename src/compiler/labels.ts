/** Which nodes belong together, and what the diagram calls them. Only an export keeps these. */

export interface Label {
  readonly owner: number;
  /** A part of an expression has none. */
  readonly name?: string;
}

interface Membership {
  readonly label: Label;
  readonly index: number;
}

export class Labels {
  /** Choices whose two sides are worth a branch in the code. */
  readonly forks = new Set<number>();
  private readonly members = new Map<number, Membership>();
  /** For each label, its copies in the present pass, with the indices that each has taken. */
  private copies = new Map<Label, { label: Label; taken: Set<number> }[]>();
  private suffix = '';

  of(node: number): Membership | undefined {
    return this.members.get(node);
  }

  /** A node keeps the first name that it gets. */
  add(owner: number, nodes: readonly number[] = [], name?: string): void {
    const label = { owner, name };
    nodes.forEach((node, index) => {
      const known = this.members.get(node);
      if (!known || (name && !known.label.name)) this.members.set(node, { label, index });
    });
  }

  /** From now on, nodes that are rebuilt form new arrays, whose names end in `suffix`. */
  beginPass(suffix = ''): void {
    [this.copies, this.suffix] = [new Map(), suffix];
  }

  inherit(old: number, node: number, suffix = this.suffix): void {
    if (this.forks.has(old)) this.forks.add(node);
    const known = this.members.get(old);
    if (!known || this.members.has(node)) return;
    const { label, index } = known;
    const name = label.name && label.name + suffix;
    const copies = this.copies.get(label) ?? [];
    let copy = copies.find((each) => each.label.name === name && !each.taken.has(index));
    if (!copy)
      this.copies.set(label, [...copies, (copy = { label: { ...label, name }, taken: new Set() })]);
    copy.taken.add(index);
    this.members.set(node, { label: copy.label, index });
  }
}
