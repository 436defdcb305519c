/** Changes from outside a run, waiting for their times. */
export class Agenda {
  /** In order of time. Those before `first` are done. */
  private readonly items: { t: number; change: () => void }[] = [];
  private first = 0;

  get next(): number {
    return this.first < this.items.length ? this.items[this.first].t : Infinity;
  }

  add(t: number, change: () => void): void {
    const { items } = this;
    if (this.first > items.length / 2) {
      items.splice(0, this.first);
      this.first = 0;
    }
    let index = items.length;
    while (index > this.first && items[index - 1].t > t) index--;
    items.splice(index, 0, { t, change });
  }

  /** Makes the changes that are due by `t`, and tells whether there were any. */
  apply(t: number): boolean {
    const { first } = this;
    while (this.next <= t) this.items[this.first++].change();
    return this.first > first;
  }
}
