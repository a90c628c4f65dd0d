// Uses the React entry's types, and misuses some, so that none can have decayed to `any`.
import { Inbox, useInbox, type InboxItem } from 'nest-notify-client/react';

export function Header({ user }: { user?: { id: number } }) {
  const session = { baseUrl: '/notify', userId: user?.id, getToken: async () => ({ token: 't' }) };
  const { items, error, markRead } = useInbox({ ...session, filter: 'unread' });
  const first: InboxItem | undefined = items[0];
  // @ts-expect-error An item has no such field.
  void first?.subject;
  // @ts-expect-error The service's URL is required.
  void (<Inbox token="t" />);

  return (
    <Inbox
      {...session}
      style={{ color: 'red', '--notify-accent': 'blue' }}
      strings={{ offline: error?.message, unreadCount: (count) => count.toFixed() }}
      onItemClick={(item) => markRead(item.id)}
      onActionClick={(action, _item, event) => action.url.startsWith('/') && event.preventDefault()}
    />
  );
}
