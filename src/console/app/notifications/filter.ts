import { ApiError, call, issueAt, type NotificationPage, type NotificationView } from '../api.js';

export interface Filter {
  /** An address, a user id, or the id of a notification or delivery. */
  q?: string;
  status?: string;
  method?: string;
  hours?: string;
}

interface Paging {
  limit: number;
  cursor?: string | null;
  signal?: AbortSignal;
}

const ID = /^([\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12})(?:-\d+)?$/i;
const NONE: NotificationPage = { items: [], nextCursor: null };

/** One page, newest first. Any text could be a user id, so a search asks for each meaning. */
export async function listNotifications(filter: Filter, paging: Paging): Promise<NotificationPage> {
  const { q, status, method, hours } = filter;
  const { limit, cursor, signal } = paging;
  const since = Number(hours) ? new Date(Date.now() - Number(hours) * 3_600_000).toISOString() : '';
  const query = { status, method, since, limit, cursor };
  if (!q) return call('GET', 'notifications', { query, signal });

  const by = (field: 'to' | 'userId') =>
    call<NotificationPage>('GET', 'notifications', {
      query: { ...query, [field]: q },
      signal,
    }).catch((error: Error) => (issueAt(error, field) ? NONE : Promise.reject(error)));
  const [named, ...pages] = await Promise.all([
    cursor ? [] : findById(q, signal),
    by('to'),
    by('userId'),
  ]);
  const matching = named.filter(
    (found) =>
      (!status || found.status === status) &&
      (!method || found.deliveries.some((delivery) => delivery.method === method)) &&
      found.createdAt >= since,
  );
  return merge([{ ...NONE, items: matching }, ...pages], limit);
}

async function findById(text: string, signal?: AbortSignal): Promise<NotificationView[]> {
  const id = ID.exec(text)?.[1];
  try {
    return id ? [await call<NotificationView>('GET', `notifications/${id}`, { signal })] : [];
  } catch (error) {
    if (error instanceof ApiError && error.status === 404) return [];
    throw error;
  }
}

/** Ids sort by time and a cursor is the last id of its page, so one cursor serves every list. */
function merge(pages: NotificationPage[], limit: number): NotificationPage {
  // Past the newest cursor, that list may hold items that it has not given yet.
  const cursor =
    pages
      .flatMap(({ nextCursor }) => nextCursor ?? [])
      .sort()
      .at(-1) ?? null;
  const byId = new Map(pages.flatMap(({ items }) => items).map((item) => [item.id, item]));
  const known = [...byId.values()].filter(({ id }) => !cursor || id >= cursor);
  const items = known.sort((a, b) => (a.id < b.id ? 1 : -1)).slice(0, limit);
  return { items, nextCursor: known.length > limit ? (items.at(-1)?.id ?? null) : cursor };
}
