// Never run. Each expected error shows that a type has not decayed to `any`.
import { verifyWebhook, type NotifyClient } from 'nest-notify/client';
import type { InboxClient } from 'nest-notify/client/inbox';
import type { FakeNotifyClient } from 'nest-notify/client/testing';

export async function typed(client: NotifyClient, inbox: InboxClient, fake: FakeNotifyClient) {
  const user = { email: 'ada@example.com', devices: [{ provider: 'fcm' as const, token: 't' }] };
  const message = 'Hi';
  const sent = await client.notify({ user, message, method: ['email', 'sms'], sendAt: new Date() });
  await client.notifyBatch([{ user, template: 'a', variables: { n: 1 }, idempotencyKey: 'k' }]);
  await client.listNotifications({ status: 'failed', limit: 5, since: '2030-01-31T09:00:00Z' });
  await client.patchUser('42', { phone: null, preferences: { news: { email: false } } });

  // @ts-expect-error no user
  await client.notify({ message });
  // @ts-expect-error no such field
  await client.notify({ user, mesage: message });
  // @ts-expect-error no such priority
  await client.notify({ user, message, priority: 'urgent' });
  // @ts-expect-error a phone number is a string
  await client.notify({ user: { phone: 12025550143 }, message });
  // @ts-expect-error a time is a string or a date
  await client.notify({ user, message, sendAt: 5 });
  // @ts-expect-error no such status
  await client.listNotifications({ status: 'lost' });
  // @ts-expect-error no such provider
  await client.addDevice('42', { provider: 'pager', token: 't' });
  // @ts-expect-error no such field
  void (await inbox.list()).items[0]?.titel;
  // @ts-expect-error no such field
  void fake.sent[0]?.mesage;
  // @ts-expect-error no such status
  if (sent.status === 'lost') return;
  // @ts-expect-error no such event
  return verifyWebhook('', {}, '').type === 'delivery.lost';
}
