// What repositories may expect of any engine. It runs on SQLite's two drivers, on PostgreSQL and
// through a pooler.
import { newId } from '../../src/storage/ids.js';
import { PostgresDatabase } from '../../src/storage/postgres/postgres.database.js';
import { SqliteDatabase } from '../../src/storage/sqlite/sqlite.database.js';
import { PRIMARY_KEYS } from '../../src/storage/tables.js';
import { preparedDatabase } from '../support/prepared-database.js';
import { TestClock } from '../support/test-clock.js';
import { until } from '../support/until.js';

const RACERS = 6;
const clock = new TestClock();
let store;
let database;

beforeAll(async () => {
  store = await preparedDatabase();
  database = await (store.engine === 'sqlite'
    ? SqliteDatabase.open(store.path, clock)
    : PostgresDatabase.open({ url: store.url, poolSize: RACERS, leaseMs: 60_000 }, clock));
});
afterAll(async () => {
  await database.close();
  await store.drop();
});
afterEach(async () => {
  for (const table of ['settings', 'receipt_tokens', 'notifications', 'users', 'tags', 'backlog']) {
    await database.sql.deleteFrom(table).execute();
  }
});

const write = (primitive, ...args) => database.write((trx) => database[primitive](trx, ...args));
const rowsOf = (table) =>
  PRIMARY_KEYS[table]
    .reduce((query, column) => query.orderBy(column), database.sql.selectFrom(table).selectAll())
    .execute();
const race = (task) => Promise.all(Array.from({ length: RACERS }, (_, racer) => task(racer)));
/** Each racer meets the rows in another order, as batches from different callers do. */
const rotated = (rows, racer) => {
  const turned = [...rows.slice(racer * 7), ...rows.slice(0, racer * 7)];
  return racer % 2 ? turned.reverse() : turned;
};
const numbered = (count, make) => Array.from({ length: count }, (_, index) => make(index));

const token = (name) => ({ token: `t${name}`, seen_at: 1 });
const user = (id, profile = '{}') => ({ id, profile });
const tag = (name) => ({ tag: `tag${name}`, id: 'n' });
const count = (method, amount) => ({ method, status: 'queued', shard: 0, count: amount });
const notification = (id, key = null) => ({
  id,
  status: 'queued',
  finished_at: null,
  idempotency_key: key,
  record: '{}',
});

it.each(Object.entries(PRIMARY_KEYS))('the primary key of %s is %j', async (table, key) => {
  const columns = await store.query(
    store.engine === 'sqlite'
      ? `select name from pragma_table_info('${table}') where pk > 0 order by pk`
      : `select attname as name from pg_index cross join unnest(indkey) with ordinality as k (number, place)
         join pg_attribute on attrelid = indrelid and attnum = number
         where indrelid = '${table}'::regclass and indisprimary order by place`,
  );
  expect(columns.map(({ name }) => name)).toEqual(key);
});

describe.each([
  ['receipt_tokens', token],
  ['users', (name) => user(`u${name}`)],
  ['tags', tag],
])('insertAll into %s', (table, row) => {
  it('reports the new rows among repeats, in the order given', async () => {
    await write('insertAll', table, [row(2)]);
    expect(await write('insertAll', table, [row(3), row(2), row(1)])).toEqual([row(3), row(1)]);
    expect(await rowsOf(table)).toEqual([row(1), row(2), row(3)]);
  });

  it('reports a row that is given twice once', async () => {
    expect(await write('insertAll', table, [row(1), row(1), row(2)])).toEqual([row(1), row(2)]);
  });

  it('reports each row to exactly one of several racing writers', async () => {
    const rows = numbered(300, row);
    let transactions = 0;
    const reported = await race((racer) =>
      database.write((trx) => {
        transactions++;
        return database.insertAll(trx, table, [...rotated(rows, racer), row(`own${racer}`)]);
      }),
    );
    expect(new Set(reported.flat())).toEqual(new Set(await rowsOf(table)));
    expect(reported.flat()).toHaveLength(rows.length + RACERS);
    // A deadlock would have been retried.
    expect(transactions).toBe(RACERS);
  });
});

describe('insertAll', () => {
  it('keeps the first of two rows with one key', async () => {
    const first = user('a', 'z');
    expect(await write('insertAll', 'users', [first, user('a', 'b')])).toEqual([first]);
    expect(await rowsOf('users')).toEqual([first]);
  });

  it('lets one racing repeat of each idempotency key in, whatever its id', async () => {
    let transactions = 0;
    const reported = await race((racer) => {
      const keys = rotated(numbered(300, String), racer);
      const rows = keys.map((key) => notification(newId(clock.now()), key));
      return database.write((trx) => {
        transactions++;
        return database.insertAll(trx, 'notifications', rows);
      });
    });
    expect(new Set(reported.flat())).toEqual(new Set(await rowsOf('notifications')));
    expect(reported.flat()).toHaveLength(300);
    expect(transactions).toBe(RACERS);
  });

  it('keeps any text, a large number and a null', async () => {
    const text = `Åsa 😀 'a' "b" \\n \\u0000 \n $1 ?`;
    const row = { ...notification(text), finished_at: 1_900_000_000_123, record: text };
    expect(await write('insertAll', 'notifications', [row])).toEqual([row]);
    expect(await rowsOf('notifications')).toEqual([row]);
  });

  it('tells keys apart by letter case and by spaces', async () => {
    const users = ['A', 'a', 'a '].map((id) => user(id));
    expect(await write('insertAll', 'users', users)).toEqual(users);
    expect(await rowsOf('users')).toEqual(users);
  });
});

describe('addAll', () => {
  it('fills several tables, and skips repeats', async () => {
    await write('addAll', { tags: [tag(1)] });
    await write('addAll', { tags: [tag(1), tag(2), tag(2)], users: [user('a')], backlog: [] });
    expect(await rowsOf('tags')).toEqual([tag(1), tag(2)]);
    expect(await rowsOf('users')).toEqual([user('a')]);
  });

  it('adds up counts, also within one call', async () => {
    await write('addAll', { backlog: [count('email', 5)] });
    await write('addAll', { backlog: [count('email', -1), count('sms', 1), count('email', 3)] });
    expect(await rowsOf('backlog')).toEqual([count('email', 7), count('sms', 1)]);
  });

  it('loses no count among racing writers', async () => {
    const rows = numbered(100, (index) => count(`m${100 + index}`, 1));
    await race((racer) => write('addAll', { backlog: rotated(rows, racer) }));
    expect(await rowsOf('backlog')).toEqual(rows.map((row) => ({ ...row, count: RACERS })));
  });
});

describe('updateAll', () => {
  it('sets only the given columns of the given rows, and makes none', async () => {
    const [a, b] = [{ ...notification('a'), finished_at: 5 }, notification('b')];
    await write('insertAll', 'notifications', [a, b]);
    const change = { status: 'sent', finished_at: null };
    await write('updateAll', 'notifications', [
      { id: 'a', ...change },
      { id: 'absent', ...change },
    ]);
    expect(await rowsOf('notifications')).toEqual([{ ...a, ...change }, b]);
  });

  it('keeps the last of two changes to one row', async () => {
    await write('insertAll', 'users', [user('a')]);
    await write('updateAll', 'users', [user('a', 'first'), user('a', 'last')]);
    expect(await rowsOf('users')).toEqual([user('a', 'last')]);
  });
});

describe('deleteAll', () => {
  it('deletes what matches in every given column', async () => {
    const other = { ...tag(1), id: 'other' };
    await write('insertAll', 'tags', [tag(1), other, tag(2), tag(3)]);
    await write('deleteAll', 'tags', [tag(1), tag(1), tag(9)]);
    await write('deleteAll', 'tags', [{ tag: 'tag3' }]);
    expect(await rowsOf('tags')).toEqual([other, tag(2)]);
  });
});

it.each(['insertAll', 'updateAll', 'deleteAll'])('%s of no rows changes nothing', async (name) => {
  await write('insertAll', 'users', [user('a')]);
  await write(name, 'users', []);
  expect(await rowsOf('users')).toEqual([user('a')]);
});

describe('lookups', () => {
  const IDS = ['1', 'a"b', 'a,b', '{a}', 'NULL', 'é'];
  const ids = () => database.sql.selectFrom('users').select('id');
  beforeEach(() =>
    write(
      'insertAll',
      'users',
      [...IDS, 'other'].map((id) => user(id)),
    ),
  );

  it.each([
    ['odd text', [...IDS, 'absent', '1'], IDS],
    ['nothing', [], []],
    ['more values than a statement has parameters', numbered(70_000, String), ['1']],
  ])('oneOf and among find %s', async (_name, values, found) => {
    const rows = await ids().where(database.oneOf('id', values)).execute();
    expect(rows.map(({ id }) => id).sort()).toEqual([...found].sort());
    expect(await database.among(database, ids(), 'id', values)).toEqual(new Set(found));
  });

  it('inIndexOrder sorts byte by byte, in and out of a transaction', async () => {
    const first = ({ sql }) =>
      sql.selectFrom('users').select('id').orderBy('id').limit(2).execute();
    const expected = [{ id: '1' }, { id: 'NULL' }];
    expect(await database.inIndexOrder(database, first)).toEqual(expected);
    expect(await database.write((trx) => database.inIndexOrder(trx, first))).toEqual(expected);
  });
});

describe('transactions', () => {
  it('locking loses no update among racing writers', async () => {
    await write('insertAll', 'users', [user('a', '0')]);
    await race(() =>
      database.write(async (trx) => {
        const [{ profile }] = await database
          .locking(trx.sql.selectFrom('users').selectAll())
          .execute();
        await database.updateAll(trx, 'users', [user('a', String(Number(profile) + 1))]);
      }),
    );
    expect(await rowsOf('users')).toEqual([user('a', String(RACERS))]);
  });

  it('a failed statement undoes the rest, and runs no afterCommit task', async () => {
    const task = jest.fn();
    const failing = database.write(async (trx) => {
      trx.afterCommit(task);
      await database.addAll(trx, { users: [user('a')] });
      await database.updateAll(trx, 'users', [user('a', null)]);
    });
    await expect(failing).rejects.toThrow(/null/i);
    expect(await rowsOf('users')).toEqual([]);
    expect(task).not.toHaveBeenCalled();
  });

  it('batched answers each caller, and one bad item fails no other', async () => {
    const add = database.batched(async (trx, users) => {
      await database.insertAll(trx, 'users', users);
      return users.map(({ id }) => id);
    });
    const results = await Promise.allSettled([user('a'), user('b', null), user('c')].map(add));
    expect(results.map(({ value = 'failed' }) => value)).toEqual(['a', 'failed', 'c']);
    expect(await rowsOf('users')).toEqual([user('a'), user('c')]);
  });
});

describe('the queue', () => {
  let queueNames = 0;
  let queueName;
  beforeEach(() => (queueName = `queue${++queueNames}`));

  const job = ({ priority = 1, inMs = 0 } = {}) => {
    const now = clock.now();
    return { id: newId(now), queueName, priority, runAt: now + inMs, subject: 'subject', bytes: 7 };
  };
  const change = (name, jobs) => database.write((trx) => database.queue[name](trx, jobs));
  const take = (limit = 7) => database.queue.take(queueName, limit);

  it('hands out due jobs once, the most urgent first', async () => {
    const [low, normal, high] = [0, 1, 2].map((priority) => job({ priority }));
    await change('add', [low, normal, job({ inMs: 3_600_000 }), high]);
    expect(await take(2)).toEqual([high, normal]);
    expect(await take()).toEqual([low]);
    expect(await take()).toEqual([]);
  });

  it('keeps one of a job that racing writers add', async () => {
    const repeated = job();
    await race(() => change('add', [repeated]));
    expect(await take()).toEqual([repeated]);
  });

  it('hands out a job again once it is given back, unless it was removed', async () => {
    const [kept, removed] = [job(), job()];
    await change('add', [kept, removed]);
    await take();
    await race(() => change('remove', [removed]));
    for (const each of [kept, removed]) await database.queue.release(each);
    expect(await take()).toEqual([kept]);
  });

  it('adds and removes nothing when the transaction fails', async () => {
    const [old, added] = [job(), job()];
    await change('add', [old]);
    const failing = database.write(async (trx) => {
      await database.queue.remove(trx, [old]);
      await database.queue.add(trx, [added]);
      throw new Error('Undone');
    });
    await expect(failing).rejects.toThrow('Undone');
    expect(await take()).toEqual([old]);
  });

  it('knows which jobs are missing, and restores them', async () => {
    const [present, lost] = [job(), job()];
    await change('add', [present]);
    expect(await database.queue.missing([present, lost])).toEqual([lost]);
    await race(() => change('restore', [lost]));
    expect(await database.queue.missing([present, lost])).toEqual([]);
  });

  it('says when its next job is due', async () => {
    const [sooner, later] = [job({ inMs: 60_000 }), job({ inMs: 120_000, priority: 2 })];
    await change('add', [later, sooner]);
    const { queue } = database;
    expect(await queue.heads()).toContainEqual({ queueName, dueAt: sooner.runAt });
    // PostgreSQL keeps microseconds, so its answer is rounded up.
    expect([0, 1]).toContain((await queue.nextDueAt(queueName, sooner.runAt)) - later.runAt);
    expect(await queue.nextDueAt(queueName, later.runAt)).toBeUndefined();
  });

  it('wakes a watcher for a new job', async () => {
    const woken = new Set();
    await database.queue.watch((name) => woken.add(name));
    await change('add', [job()]);
    expect(await until(() => woken.has(queueName))).toBe(true);
  });
});
