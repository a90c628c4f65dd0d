import { InboxNotificationStrategy } from '../../src/inbox/inbox.strategy.js';
import { Database } from '../../src/storage/database.js';
import { inApp, inboxOf } from '../support/inbox.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

describe('an inbox on several replicas', () => {
  it("takes one replica's token on another, and hears of a worker's item and a mark elsewhere", async () => {
    const first = await service({ ROLE: 'api' });
    const second = await first.replica();
    await first.replica({ ROLE: 'worker' });
    const inbox = await inboxOf(first);
    const stream = await inbox.watch(second.url);

    await stream.hears(() => first.send(inApp()));
    const { items } = (await second.as(inbox.token).get('/inbox')).body;
    expect(items).toHaveLength(1);
    await stream.hears(() => inbox.mark('read', { upTo: items[0].id }));

    // With its listening connection gone, a replica looks new items up.
    await first.database.query(`select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and query like 'listen %'`);
    await stream.hears(() => first.send(inApp()));
  });

  it('does not take an item that commits late into "all read"', async () => {
    const first = await service();
    const second = await first.replica();
    const inbox = await inboxOf(first);
    await first.send(inApp({ message: 'Shown' }));

    let commit;
    const slow = first.app.get(Database).write(async (trx) => {
      const sends = [{ user: { id: '42' }, message: 'Slow' }];
      await first.app.get(InboxNotificationStrategy).sendInTransaction(trx, sends);
      await new Promise((resolve) => (commit = resolve));
    });
    await until(() => commit);
    const quick = second.app.get(InboxNotificationStrategy).send({ id: '42' }, 'Quick');
    const waiting = `select 1 from pg_stat_activity
      where datname = current_database() and wait_event = 'transactionid'`;
    await until(async () => (await first.database.query(waiting)).length > 0);
    const [newest] = (await inbox.page()).items;
    commit();
    await Promise.all([slow, quick]);

    await inbox.mark('read', { upTo: newest.id });
    expect(await inbox.bodies('unread=true')).toEqual(['Quick', 'Slow']);
  });
});
