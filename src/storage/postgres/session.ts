import pg from 'pg';

const BEGIN = /^(begin|start transaction)\b/;
const END = /^(commit|rollback)$/;

/**
 * One connection, with our settings in force for each statement. A pooler may run each transaction
 * on another server process, which others use in between, so there they last for a transaction only.
 */
export class Session {
  private inTransaction = false;

  static async open(client: pg.PoolClient, settings: string[]): Promise<Session> {
    const { rows } = await client.query<{ pid: number }>('select pg_backend_pid() as pid');
    // At login a server gives its process id, and a pooler makes one up.
    const pooled = !('processID' in client) || client.processID !== rows[0]?.pid;
    const set = settings.map((each) => `set ${pooled ? 'local ' : ''}${each}`).join('; ');
    if (!pooled) await client.query(set);
    return new Session(client, pooled ? set : undefined);
  }

  private constructor(
    private readonly client: pg.PoolClient,
    private readonly setLocally?: string,
  ) {}

  async query(sql: string, parameters: unknown[] = []): Promise<Partial<pg.QueryResult>> {
    if (!this.setLocally) return this.client.query(sql, parameters);
    if (BEGIN.test(sql)) {
      await this.client.query(`${sql}; ${this.setLocally}`);
      this.inTransaction = true;
      return {};
    }
    if (!this.inTransaction) return this.alone(sql, parameters);
    if (END.test(sql)) this.inTransaction = false;
    return this.client.query(sql, parameters);
  }

  private async alone(sql: string, parameters: unknown[]) {
    await this.query('begin');
    const result = await this.query(sql, parameters).catch(async (error: unknown) => {
      // After any other error the connection is thrown away.
      if (error instanceof pg.DatabaseError) await this.query('rollback');
      throw error;
    });
    await this.query('commit');
    return result;
  }
}
