import { inboxOf } from '../support/inbox.js';
import { until } from '../support/until.js';
import { PATIENCE } from './scale.js';
import { stopsWhenUncertain, userOf } from './traffic.js';

export async function audit(service, accepted, providers) {
  const { stored, counts } = await auditSends(service, accepted, providers, stopsWhenUncertain);
  return { ...counts, inboxItems: await auditInboxes(service, accepted, stored) };
}

/** Once nothing is under way, holds what the service says against what the providers got. */
export async function auditSends(service, accepted, providers, stops) {
  await until(() => isIdle(service), { ...PATIENCE, intervalMs: 250 });
  const stored = await everyNotification(service);
  const copiesOf = providers.copies();
  const counts = { accepted: accepted.size, sent: 0, failed: 0, lost: 0, duplicates: 0 };
  const attempts = [];
  const broken = [];

  for (const [number, id] of accepted) {
    const [delivery] = stored.get(id)?.deliveries ?? [];
    const copies = copiesOf.get(number) ?? 0;
    const fault = delivery ? faultIn(delivery, copies, stops(number)) : 'lost';
    if (fault) broken.push({ fault, number, copies, delivery });
    counts[fault === 'lost' ? 'lost' : delivery.status]++;
    counts.duplicates += Math.max(0, copies - 1);
    attempts.push(...(delivery?.attempts ?? []));
  }

  expect(broken.slice(0, 5)).toEqual([]);
  // A repeated request must not have been stored a second time.
  expect(stored.size).toBe(accepted.size);
  const uncertain = attempts.filter(({ outcome }) => outcome === 'uncertain').length;
  const interrupted = attempts.filter(({ error }) => error?.code === 'worker_lost').length;
  return { stored, counts: { ...counts, uncertain, interrupted } };
}

/** Whatever struck, each has exactly one item, and one attempt that names it. */
async function auditInboxes(service, accepted, stored) {
  const items = [];
  for (const user of new Set([...accepted.keys()].map(userOf))) {
    items.push(...(await (await inboxOf(service, user)).page('limit=200')).items);
  }
  expect(items).toHaveLength(accepted.size);
  const idOf = new Map(items.map(({ body, id }) => [parseInt(body), id]));
  const broken = [...accepted].filter(([number, id]) => {
    const { status, attempts, providerMessageId } = stored.get(id).deliveries[1];
    return status !== 'sent' || attempts.length !== 1 || providerMessageId !== idOf.get(number);
  });
  expect(broken.slice(0, 5)).toEqual([]);
  return items.length;
}

function faultIn({ status, attempts, error }, copies, stops) {
  const outcomes = attempts.map(({ outcome }) => outcome);
  const uncertain = outcomes.filter((outcome) => outcome === 'uncertain').length;
  if (status === 'sent' ? copies === 0 : status !== 'failed') return 'lost';
  if (copies > uncertain + Number(status === 'sent')) return 'a copy that no attempt explains';
  if (stops && copies > 1) return 'doubled in spite of onUncertain: stop';
  const mayEnd = ['rejected', ...(stops ? ['uncertain'] : [])].includes(outcomes.at(-1));
  if (status === 'failed' && !(mayEnd && error)) return 'given up for no reason';
}

async function isIdle(service) {
  for (const status of ['queued', 'sending', 'queued']) {
    const { body } = await service.get(`/notifications?status=${status}&limit=1`);
    if (body.items?.length !== 0) return false;
  }
  return true;
}

async function everyNotification(service) {
  const found = new Map();
  for (let cursor = ''; cursor !== null;) {
    const { body } = await service.get(`/notifications?limit=200&cursor=${cursor}`);
    for (const notification of body.items) found.set(notification.id, notification);
    cursor = body.nextCursor;
  }
  return found;
}
