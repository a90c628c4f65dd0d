import pg from 'pg';

const BEGIN = /^(begin|start transaction)\b/;
const END = /^(commit|rollback)$/;

/**
 * One connection, with our settings in force for each statement. A transaction pooler may run each
 * transaction on another server process, so behind one the settings are repeated in every transaction.
 */
export class Session {
  private inTransaction = false;

  static async open(client: pg.PoolClient, settings: string[]): Promise<Session> {
    const { rows } = await client.query<{ pid: number; commit: string }>(
      "select pg_backend_pid() as pid, current_setting('synchronous_commit') as commit",
    );
    // A 202 promises that the notification is on disk. Every value but `off` keeps that promise.
    const durable = rows[0]?.commit === 'off' ? ['synchronous_commit = on'] : [];
    // At login a server sends its process id, and a pooler makes one up. pg has no public way to read
    // that id; without it we assume a pooler, which is slower and still right.
    const pooled = !('processID' in client) || client.processID !== rows[0]?.pid;
    const set = [...settings, ...durable]
      .map((each) => `set ${pooled ? 'local ' : ''}${each}`)
      .join('; ');
    if (!pooled) await client.query(set);
    return new Session(client, pooled ? set : undefined);
  }

  private constructor(
    private readonly client: pg.PoolClient,
    /** The `set local` statements for each transaction, if there is a pooler. */
    private readonly setLocally?: string,
  ) {}

  query(text: string, values: unknown[] = []): Promise<pg.QueryResult> {
    if (!this.setLocally) return this.client.query(text, values);
    if (BEGIN.test(text)) {
      this.inTransaction = true;
      return this.client.query(`${text}; ${this.setLocally}`);
    }
    if (!this.inTransaction && !END.test(text)) return this.inOwnTransaction(text, values);
    if (END.test(text)) this.inTransaction = false;
    return this.client.query(text, values);
  }

  private async inOwnTransaction(text: string, values: unknown[]): Promise<pg.QueryResult> {
    await this.query('begin');
    const result = await this.query(text, values).catch(async (error: unknown) => {
      // After any other error the connection is thrown away.
      if (error instanceof pg.DatabaseError) await this.query('rollback');
      throw error;
    });
    await this.query('commit');
    return result;
  }
}
