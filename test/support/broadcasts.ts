import { until } from './until.js';

export const numbered = (count, from = 0) =>
  Array.from({ length: count }, (_, index) => String(from + index));

/** Stores a user for each id, at <id>@example.com, and makes them members. */
export async function fillTopic(api, topic, userIds) {
  const waiting = [...userIds];
  const store = async () => {
    for (let id; (id = waiting.pop());)
      await api.put(`/users/${id}`, { email: `${id}@example.com` });
  };
  await Promise.all(Array.from({ length: 8 }, store));
  await api.post(`/topics/${topic}/members`, { userIds });
}

/** Resolves with the accepted broadcast, and throws on any other answer. */
export async function broadcast(api, topic, extra = {}, headers?) {
  const content = extra.template ? {} : { message: 'We have moved' };
  const request = { method: 'email', topic, ...content, ...extra };
  const { status, body } = await api.post('/broadcasts', request, headers);
  if (status !== 202) throw new Error(`Not accepted: ${JSON.stringify(body)}`);
  return body;
}

/** Its status and the counts that are not 0, which must add up whenever it is read. */
export async function progressOf(api, id) {
  const { status, total, counts } = (await api.get(`/broadcasts/${id}`)).body;
  const present = Object.entries(counts).filter(([, count]) => count !== 0);
  expect(present.reduce((sum, [, count]) => sum + Math.abs(count), 0)).toBe(total);
  return { status, ...Object.fromEntries(present) };
}

/** Resolves with its progress once `test` holds for that; by default, once nothing is under way. */
export async function broadcastReaches(api, id, test = isOver, patience?) {
  let latest;
  await until(async () => test((latest = await progressOf(api, id))), patience).catch((error) => {
    throw new Error(`${error.message}\nIt stands at ${JSON.stringify(latest)}`);
  });
  return latest;
}

function isOver({ scheduled, queued, sending }) {
  return !scheduled && !queued && !sending;
}

export async function notificationsOf(api, id) {
  const found = [];
  for (let cursor = ''; cursor !== null;) {
    const { body } = await api.get(`/notifications?broadcastId=${id}&limit=200&cursor=${cursor}`);
    found.push(...body.items);
    cursor = body.nextCursor;
  }
  return found;
}
