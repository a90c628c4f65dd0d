import { StorageUnavailableError, type BatchHandler, type Database } from './database.js';

const MAX_GROUP_SIZE = 1000;

interface Pending {
  handler: BatchHandler<unknown, unknown>;
  item: unknown;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** Lets writes that arrive together share one transaction, and so one flush to disk. */
export class GroupCommit {
  private readonly pending: Pending[] = [];
  private flushing = false;

  constructor(private readonly database: Pick<Database, 'write'>) {}

  batched<Item, Result>(handler: BatchHandler<Item, Result>): (item: Item) => Promise<Result> {
    return (item) =>
      new Promise((resolve, reject) => {
        this.pending.push({ handler: handler as Pending['handler'], item, resolve, reject });
        this.flushSoon();
      });
  }

  /**
   * Defers the commit to the end of this event-loop iteration, to include every request that has
   * arrived.
   */
  private flushSoon(): void {
    if (this.flushing || this.pending.length === 0) return;
    this.flushing = true;
    setImmediate(() => {
      void this.commit(this.pending.splice(0, MAX_GROUP_SIZE)).then(() => {
        this.flushing = false;
        this.flushSoon();
      });
    });
  }

  private async commit(group: Pending[]): Promise<void> {
    const byHandler = new Map<Pending['handler'], Pending[]>();
    for (const write of group) {
      const writes = byHandler.get(write.handler);
      if (writes) writes.push(write);
      else byHandler.set(write.handler, [write]);
    }
    try {
      const results = new Map<Pending, unknown>();
      await this.database.write(async (trx) => {
        for (const [handler, writes] of byHandler) {
          const outputs = await handler(
            trx,
            writes.map(({ item }) => item),
          );
          writes.forEach((write, index) => results.set(write, outputs[index]));
        }
      });
      for (const write of group) write.resolve(results.get(write));
    } catch (error) {
      await this.recover(group, error);
    }
  }

  private async recover(group: Pending[], error: unknown): Promise<void> {
    if (error instanceof StorageUnavailableError) {
      // Fail the queued writes too, since they would hit the same outage.
      for (const write of [...group, ...this.pending.splice(0)]) write.reject(error);
    } else if (group.length === 1) {
      group[0]?.reject(error);
    } else {
      // One bad item must not fail the others, so bisect the group to isolate it.
      const half = Math.ceil(group.length / 2);
      await this.commit(group.slice(0, half));
      await this.commit(group.slice(half));
    }
  }
}
