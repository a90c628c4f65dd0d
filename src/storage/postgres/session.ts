import pg from 'pg';

const BEGIN = /^(begin|start transaction)\b/;
const END = /^(commit|rollback)$/;
const POSTED = '/* posted */ ';
const INSERT = /^(\/\* posted \*\/)?\s*(with \w+ as \()?insert into /i;
/** Each takes memory in the server for as long as the connection lasts. */
const MAX_PREPARED = 100;

type Result = Partial<pg.QueryResult>;

/**
 * Marks a statement whose answer nobody needs. In a transaction the next one follows it down the
 * wire at once, and throws its error if it had one. That halves the round trips of a commit.
 */
export function posted(statement: string): string {
  return POSTED + statement;
}

/**
 * One connection, with our settings in force for each statement. A pooler may run each transaction
 * on another server process, which others use in between, so there nothing outlasts a transaction.
 */
export class Session {
  private readonly prepared = new Map<string, string>();
  /** While a transaction is open: its `begin`, and all that it has sent so far. */
  private transaction?: { begun: Promise<unknown>; sent: Promise<unknown> };

  static async open(
    client: pg.PoolClient,
    settings: string[],
    prepares: boolean,
  ): Promise<Session> {
    const { rows } = await client.query<{ pid: number; commit: string }>(
      "select pg_backend_pid() as pid, current_setting('synchronous_commit') as commit",
    );
    // A 202 promises that the notification is on disk. Every value but `off` keeps that promise.
    const durable = rows[0]?.commit === 'off' ? ['synchronous_commit = on'] : [];
    // At login a server gives its process id, and a pooler makes one up.
    const pooled = !('processID' in client) || client.processID !== rows[0]?.pid;
    const set = [...settings, ...durable]
      .map((each) => `set ${pooled ? 'local ' : ''}${each}`)
      .join('; ');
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
    if (BEGIN.test(text)) return this.begin(text);
    if (END.test(text)) return this.end(text);
    const { transaction } = this;
    if (!transaction) {
      return this.setLocally ? this.alone(text, values) : this.client.query(text, values);
    }
    // A write that followed a failed `begin` would be committed by itself.
    if (!text.startsWith('select')) await transaction.begun;
    const answer = this.send({ name: this.nameFor(text), text, values });
    const inTurn = after(transaction.sent, answer);
    transaction.sent = inTurn;
    return text.startsWith(POSTED) ? { rows: [] } : inTurn;
  }

  private begin(text: string): Result {
    const begun = this.send({ text: this.setLocally ? `${text}; ${this.setLocally}` : text });
    this.transaction = { begun, sent: after(Promise.resolve(), begun) };
    return {};
  }

  /** PostgreSQL answers the commit of a failed transaction with a rollback, and no error. */
  private async end(text: string): Promise<Result> {
    const { transaction } = this;
    this.transaction = undefined;
    if (!transaction) return {};
    const answer = this.send({ text });
    return text === 'commit' ? after(transaction.sent, answer) : answer;
  }

  /** Statements that follow each other at once leave in one packet, and wake the server once. */
  private send(statement: pg.QueryConfig): Promise<Result> {
    const { stream } = this.client.connection;
    stream.cork();
    process.nextTick(() => stream.uncork());
    return this.client.query(statement);
  }

  /**
   * Only an insert is prepared, since it has one plan. A lookup that was planned while the queue was
   * empty would go on reading all of it after a burst.
   */
  private nameFor(text: string): string | undefined {
    if (!this.prepares || !INSERT.test(text)) return undefined;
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

/** Fails as the earlier statement did, if it did: later ones only say that the transaction is aborted. */
function after<Answer>(earlier: Promise<unknown>, answer: Promise<Answer>): Promise<Answer> {
  const inTurn = Promise.allSettled([earlier, answer]).then(() => earlier.then(() => answer));
  // Whoever awaits the next statement hears of it.
  inTurn.catch(() => {});
  return inTurn;
}
