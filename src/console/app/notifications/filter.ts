import { ApiError, call, issueAt, type NotificationPage, type NotificationView } from '../api.js';

/** Filters that are reached by a link or the "More filters" form, with their names for people. */
export const EXACT = {
  service: 'Service',
  template: 'Template',
  category: 'Category',
  userId: 'User',
  broadcastId: 'Broadcast',
} as const;

export type Exact = keyof typeof EXACT;

export interface Filter extends Partial<Record<Exact, string>> {
  /** An address, a user id, a notification's or delivery's id, or metadata: `1042`, `order=1042`. */
  q?: string;
  status?: string;
  method?: string;
  hours?: string;
}

export function exactOf(filter: Filter): [Exact, string][] {
  return (Object.keys(EXACT) as Exact[]).flatMap((name) =>
    filter[name] ? [[name, filter[name]]] : [],
  );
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
  const exact = exactOf(filter);
  const query = { status, method, since, limit, cursor, ...Object.fromEntries(exact) };
  if (!q) return call('GET', 'notifications', { query, signal });

  const by = (field: string, value = q) =>
    call<NotificationPage>('GET', 'notifications', {
      query: { ...query, [field]: value },
      signal,
    }).catch((error: Error) => (issueAt(error, field) ? NONE : Promise.reject(error)));
  const [, key, value] = /^(.+?)\s*[=:]\s*(.+)$/.exec(q) ?? [];
  const [named, ...pages] = await Promise.all([
    cursor || exact.length > 0 ? [] : findById(q, signal),
    by('to'),
    filter.userId ? NONE : by('userId'),
    by('metadata'),
    key ? by(`metadata.${key}`, value) : NONE,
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
