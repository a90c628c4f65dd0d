import type { TopicPage } from '../../../broadcasts/topic.schema.js';
import {
  ApiError,
  call,
  type NotificationPage,
  type SuppressionPage,
  type UserView,
} from '../api.js';

const HISTORY = 10;
/** Looking up suppressions takes a request per address, and a user may have a thousand devices. */
const MAX_ADDRESSES = 25;

/** The profile may be absent: requests can carry a user id along with the addresses. */
export async function loadUser(id: string, signal: AbortSignal) {
  const [profile, { items: history }, topics] = await Promise.all([
    call<UserView>('GET', `users/${encodeURIComponent(id)}`, { signal }).catch((error: Error) =>
      error instanceof ApiError && error.status === 404 ? undefined : Promise.reject(error),
    ),
    call<NotificationPage>('GET', 'notifications', {
      query: { userId: id, limit: HISTORY },
      signal,
    }),
    call<TopicPage>('GET', 'topics', { query: { userId: id }, signal }),
  ]);

  const addresses = new Set([
    profile?.email,
    profile?.phone,
    ...Object.values(profile?.addresses ?? {}),
    ...history.flatMap(({ deliveries }) => deliveries.map(({ to }) => to)),
    ...(profile?.devices ?? []).map(addressOf),
  ]);
  const pages = await Promise.all(
    [...addresses]
      .filter(Boolean)
      .slice(0, MAX_ADDRESSES)
      .map((address) =>
        call<SuppressionPage>('GET', 'suppressions', { query: { address }, signal }),
      ),
  );
  // Deduplicate, since two spellings of an address find the same suppressions.
  const suppressions = new Map(
    pages.flatMap(({ items }) => items).map((each) => [JSON.stringify(each), each]),
  );
  return {
    profile,
    history,
    suppressions: [...suppressions.values()],
    topics: topics.items.map(({ name }) => name),
    hasMoreTopics: topics.nextCursor !== null,
  };
}

export function addressOf(device: NonNullable<UserView['devices']>[number]): string {
  return 'endpoint' in device ? device.endpoint : device.token;
}
