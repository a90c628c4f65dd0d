/** Every word that the widget shows or speaks. */
const ENGLISH = {
  title: 'Notifications',
  unreadCount: (count: number) => `${count} unread`,
  unread: 'Unread',
  markRead: 'Mark as read',
  markUnread: 'Mark as unread',
  markAllRead: 'Mark all as read',
  archive: 'Archive',
  expand: 'Show more',
  older: 'Show older',
  close: 'Close',
  loading: 'Loading…',
  empty: 'No notifications',
  emptyHint: 'New ones will appear here.',
  offline: 'Can’t reach your notifications.',
  retry: 'Try again',
};

export type Strings = typeof ENGLISH;

/** A count's text may also be given with a `{count}` in it, as translation files hold it. */
export type StringOverrides = Partial<
  Omit<Strings, 'unreadCount'> & { unreadCount: string | Strings['unreadCount'] }
>;

export function stringsFrom(overrides: StringOverrides | undefined): Strings {
  const { unreadCount = ENGLISH.unreadCount, ...words } = overrides ?? {};
  return {
    ...ENGLISH,
    ...Object.fromEntries(Object.entries(words).filter(([, text]) => typeof text === 'string')),
    unreadCount:
      typeof unreadCount === 'string'
        ? (count) => unreadCount.replaceAll('{count}', String(count))
        : unreadCount,
  };
}
