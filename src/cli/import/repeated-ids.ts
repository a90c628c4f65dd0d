import { hash } from 'node:crypto';

const BITS = 2 ** 27;

/** Finds the ids that a file may repeat. A Bloom filter keeps the memory for unique ids fixed. */
export class RepeatedIds {
  private readonly seen = new Uint8Array(BITS / 8);
  /** For each id that may repeat, an upper bound on the number of rows after its first. */
  private readonly repeats = new Map<string, number>();

  /** Call for each row of the first pass. */
  note(id: string): void {
    const bit = parseInt(hash('sha1', id).slice(0, 8), 16) % BITS;
    const [index, mask] = [bit >> 3, 1 << (bit & 7)];
    const byte = this.seen[index] ?? 0;
    if (byte & mask) this.repeats.set(id, (this.repeats.get(id) ?? 0) + 1);
    this.seen[index] = byte | mask;
  }

  /** Call for each row of the second pass. Returns whether another row with this id may follow. */
  mayFollow(id: string): boolean {
    const left = this.repeats.get(id) ?? 0;
    if (left > 1) this.repeats.set(id, left - 1);
    else this.repeats.delete(id);
    return left > 0;
  }
}
