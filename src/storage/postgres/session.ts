import pg from 'pg';

const BEGIN = /^(begin|start transaction)\b/;
const END = /^(commit|rollback)$/;
/** Each takes memory in the server for as long as the connection lasts. */
const MAX_PREPARED = 100;

type Result = Partial<pg.QueryResult>;

/**
 * One connection, with our settings in force for each statement. A pooler may run each transaction
 * on another server process, which others use in between, so there nothing outlasts a transaction.
 */
export class Session {
  private readonly prepared = new Map<string, string>();
  private inTransaction = false;

  static async open(
    client: pg.PoolClient,
    settings: string[],
    prepares: boolean,
  ): Promise<Session> {
    const { rows } = await client.query<{ pid: number }>('select pg_backend_pid() as pid');
    // At login a server gives its process id, and a pooler makes one up.
    const pooled = !('processID' in client) || client.processID !== rows[0]?.pid;
    const set = settings.map((each) => `set ${pooled ? 'local ' : ''}${each}`).join('; ');
    if (!pooled) await client.query(set);
    return new Session(client, prepares && !pooled, pooled ? set : undefined);
  }

  private constructor(
    private readonly client: pg.PoolClient,
    private readonly prepares: boolean,
    private readonly setLocally?: string,
  ) {}

  /** It has no room to prepare more, and is better replaced. */
  get worn(): boolean {
    return this.prepared.size >= MAX_PREPARED;
  }

  async query(text: string, values: unknown[] = []): Promise<Result> {
    if (BEGIN.test(text)) {
      this.inTransaction = true;
      await this.client.query(this.setLocally ? `${text}; ${this.setLocally}` : text);
      return {};
    }
    if (!this.inTransaction) {
      return this.setLocally ? this.alone(text, values) : this.client.query(text, values);
    }
    if (END.test(text)) {
      this.inTransaction = false;
      return this.client.query(text);
    }
    return this.client.query({ name: this.nameFor(text), text, values });
  }

  /**
   * What runs in a transaction repeats and goes by key, and planning it took longer than running it.
   * A search runs outside one, and is planned for its own values.
   */
  private nameFor(text: string): string | undefined {
    if (!this.prepares) return undefined;
    if (!this.worn && !this.prepared.has(text)) this.prepared.set(text, `s${this.prepared.size}`);
    return this.prepared.get(text);
  }

  private async alone(text: string, values: unknown[]): Promise<Result> {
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
