import pg from 'pg';
import { Database } from '../../src/storage/database.js';
import { checkPostgres } from '../../src/storage/postgres/check.js';
import { email } from '../support/api.js';
import { afterTest, closing } from '../support/cleanup.js';
import { emptyDatabase } from '../support/launch.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';
import { startPgBouncer, TRANSACTION_POOLING } from './pgbouncer.js';

async function pooled(settings?, options?) {
  const pooler = await closing(startPgBouncer(settings, options));
  return { pooler, database: pooler.before(await emptyDatabase('postgres')) };
}

/** What `listener` hears of the signals that `sender` keeps sending. */
function signalsBetween(sender, listener) {
  const heard = { payloads: [], gaps: 0 };
  listener.app.get(Database).signals.listen(
    'test',
    (payload) => heard.payloads.push(payload),
    () => heard.gaps++,
  );
  const timer = setInterval(() => sender.app.get(Database).signals.send('test', 'two words'), 50);
  afterTest(() => clearInterval(timer));
  return heard;
}

describe('through PgBouncer', () => {
  it('with its defaults, replicas send and hear each other', async () => {
    const { database } = await pooled();
    const api = await service({ ROLE: 'api' }, { database });
    const worker = await api.replica({ ROLE: 'worker' });

    expect((await api.send(email())).status).toBe('sent');
    const heard = signalsBetween(api, worker);
    expect(await until(() => heard.payloads[0])).toBe('two words');
  });

  it('in transaction mode, replicas look for work, and leave no setting to other clients', async () => {
    const { database } = await pooled({ ...TRANSACTION_POOLING, default_pool_size: 4 });
    const api = await service({ ROLE: 'api', DATABASE_SCHEMA: 'shop' }, { database });
    const worker = await api.replica({ ROLE: 'worker' });
    const other = await service({ DATABASE_SCHEMA: 'forum' }, { database });
    const heard = signalsBetween(api, worker);

    const sent = await Promise.all([api, other, api, other, api].map((each) => each.send(email())));
    expect(sent.map(({ status }) => status)).toEqual(Array(5).fill('sent'));
    expect([(await api.caught()).length, (await other.caught()).length]).toEqual([3, 2]);
    await until(() => heard.gaps > 1);
    expect(heard.payloads).toEqual([]);

    const stranger = new pg.Client(database.url);
    await stranger.connect();
    afterTest(() => stranger.end());
    const show = `select current_setting('search_path') as path, current_setting('statement_timeout') as limit`;
    const usual = await database.query(show);
    for (let turn = 0; turn < 8; turn++) expect((await stranger.query(show)).rows).toEqual(usual);
  });

  it('a search_path in the URL is refused with the setting to use', async () => {
    const { database } = await pooled();
    const DATABASE_URL = `${database.url}?options=-c%20search_path%3Dshop`;

    await expect(service({ DATABASE_URL }, { database })).rejects.toThrow(/set DATABASE_SCHEMA/);
  });
});

describe('TLS to the database', () => {
  it('with a private certificate, each refusal names a fix that works', async () => {
    const { pooler, database } = await pooled({}, { tls: true });
    const withQuery = (query) => `${database.url}?${query}`;
    const start = (query) => service({ DATABASE_URL: withQuery(query) }, { database });
    const check = (query) => checkPostgres({ url: withQuery(query) });
    const trusted = `sslrootcert=${pooler.certificate}`;

    await expect(start('sslmode=require')).rejects.toThrow(/sslrootcert=.*sslmode=no-verify/);
    await expect(check('sslmode=verify-full')).rejects.toThrow(/sslrootcert=/);
    await expect(check('')).rejects.toThrow(/add sslmode=verify-full/);
    await expect(check('sslrootcert=/no/such.pem')).rejects.toThrow(/such\.pem.*Check the paths/);
    expect(await check('sslmode=no-verify')).toMatch(/^Connected/);
    expect(await check(`sslmode=verify-ca&uselibpqcompat=true&${trusted}`)).toMatch(/^Connected/);
    expect((await (await start(`sslmode=require&${trusted}`)).send(email())).status).toBe('sent');
  });

  it('with a server that has none, the refusal says how to do without', async () => {
    const { database } = await pooled();
    const url = `${database.url}?sslmode=verify-full`;

    await expect(checkPostgres({ url })).rejects.toThrow(/sslmode=disable/);
  });
});
