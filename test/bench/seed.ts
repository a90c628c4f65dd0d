import { Clock } from '../../dist/notification/clock.js';
import { Cleanup } from '../../dist/storage/cleanup.js';
import { CounterRepository } from '../../dist/storage/counter.repository.js';
import { newId } from '../../dist/storage/ids.js';
import { NotificationRepository } from '../../dist/storage/notification.repository.js';
import { PostgresDatabase } from '../../dist/storage/postgres/postgres.database.js';
import { SqliteDatabase } from '../../dist/storage/sqlite/sqlite.database.js';
import { mail } from './load.js';

const SPAN_MS = 20 * 86_400_000;
const STEP = 5000;

export const storedAddress = (n) => `customer${Math.imul(n, 2654435761) >>> 0}@example.com`;

/** Writes finished notifications from the last 20 days through the repositories. One in 100 failed. */
export async function seed(store, count) {
  const database = await openStore(store);
  const notifications = new NotificationRepository(database);
  const counters = new CounterRepository(database, new Cleanup());
  const start = Date.now() - SPAN_MS;

  for (let done = 0; done < count; done += STEP) {
    const entries = Array.from({ length: STEP }, (_, offset) =>
      finished(done + offset, Math.floor(start + ((done + offset) / count) * SPAN_MS)),
    );
    await database.write((trx) => notifications.insert(trx, entries));
  }
  await database.write(async (trx) => {
    for (let at = start; at < start + SPAN_MS; at += 60_000) {
      const sent = Math.round((count * 60_000) / SPAN_MS);
      await counters.add(trx, at, { outcomes: [{ method: 'email', status: 'sent', count: sent }] });
    }
  });
  await database.close();
  await settleStore(store);
}

export function openStore({ engine, path, url }) {
  return engine === 'sqlite'
    ? SqliteDatabase.open(path, new Clock())
    : PostgresDatabase.open({ url, poolSize: 2, leaseMs: 60_000, noTimeout: true }, new Clock());
}

export async function settleStore({ engine, query }) {
  if (engine !== 'postgres') return;
  await query('vacuum analyze');
  await query('checkpoint');
}

function finished(n, at) {
  const id = newId(at);
  const to = storedAddress(n);
  const status = n % 100 ? 'sent' : 'failed';
  const attempts = [
    {
      provider: 'smtp',
      startedAt: at,
      durationMs: 3,
      outcome: n % 100 ? 'sent' : 'rejected',
      error: null,
    },
  ];
  const content = JSON.stringify({
    message: mail().message,
    recipients: { [`${id}-1`]: { email: to } },
  });
  const delivery = {
    id: `${id}-1`,
    method: 'email',
    step: 0,
    to,
    status,
    createdAt: at,
    updatedAt: at,
    tries: 0,
    attempts,
  };
  const notification = {
    id,
    owner: 'shop',
    status,
    createdAt: at,
    finishedAt: at,
    priority: 'normal',
    onUncertain: 'retry',
    userId: String(n),
    deliveries: [
      { ...delivery, provider: 'smtp', providerMessageId: `<${delivery.id}@example.com>` },
    ],
    fallbacks: [],
    contentBytes: content.length,
  };
  return { notification, content };
}
