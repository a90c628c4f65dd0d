import { useRef, useState } from 'preact/hooks';
import { LIVE, useResource } from '../hooks.js';
import { href, navigate } from '../router.js';
import { channelOptions, SearchBox, Select, type Option } from '../ui/form.js';
import { Empty, Heading, Loaded, type ScreenProps } from '../ui/page.js';
import { PAGE_SIZE, Pager } from '../ui/pager.js';
import { NotificationDetail } from './detail.js';
import { listNotifications, type Filter } from './filter.js';
import { RetryAll, statusesToRetry } from './retry-all.js';
import { STATUSES } from './story.js';
import { NotificationTable } from './table.js';

const STATUS_OPTIONS: Option[] = [
  ['', 'Any status'],
  ...Object.entries(STATUSES).map(([status, { label }]): Option => [status, label]),
];
const PERIODS: Option[] = [
  ['', 'Any time'],
  ['1', 'Last hour'],
  ['24', 'Last 24 hours'],
  ['168', 'Last 7 days'],
  ['720', 'Last 30 days'],
];

export function Notifications(props: ScreenProps) {
  const { item, query } = props.route;
  const listQuery = useRef(query);
  if (!item) listQuery.current = query;
  return item ? (
    <NotificationDetail key={item} id={item} listHref={href('notifications', listQuery.current)} />
  ) : (
    <NotificationList {...props} />
  );
}

function NotificationList({ route, channels }: ScreenProps) {
  const { q = '', status = '', method = '', hours = '', cursor } = route.query;
  const filter = { q, status, method, hours };
  const [retrying, setRetrying] = useState(false);
  const page = useResource(
    (signal) => listNotifications(filter, { limit: PAGE_SIZE, cursor, signal }),
    [filter, cursor],
    LIVE,
  );
  const control = (name: keyof Filter) => ({
    value: filter[name],
    onChange: (value: string) => navigate('notifications', { ...filter, [name]: value }),
  });
  const canRetry = statusesToRetry(filter).length > 0 && Boolean(page.data?.items.length);

  return (
    <>
      <Heading title="Notifications" lead="Newest first. The list updates by itself.">
        {canRetry && (
          <button class="button" onClick={() => setRetrying(true)}>
            Retry all failed
          </button>
        )}
      </Heading>
      <div class="row filters">
        <SearchBox label="Search by address, user or id" {...control('q')} />
        <Select label="Status" options={STATUS_OPTIONS} {...control('status')} />
        <Select
          label="Channel"
          options={[['', 'Any channel'], ...channelOptions(channels)]}
          {...control('method')}
        />
        <Select label="Period" options={PERIODS} {...control('hours')} />
      </div>
      <Loaded resource={page}>
        {({ items, nextCursor }) => (
          <>
            {items.length > 0 ? (
              <div class="card">
                <NotificationTable items={items} />
              </div>
            ) : Object.values(route.query).some(Boolean) ? (
              <Empty icon="search" title="Nothing matches">
                {q && <p>A search needs the whole address, user id or notification id.</p>}
                <a class="button" href={href('notifications')}>
                  Clear the filters
                </a>
              </Empty>
            ) : (
              <Empty icon="list" title="No notifications yet">
                <p>Each one that the service accepts is listed here, with what became of it.</p>
                <a class="button primary" href={href('send')}>
                  Send a test
                </a>
              </Empty>
            )}
            <Pager route={route} nextCursor={nextCursor} />
          </>
        )}
      </Loaded>
      {retrying && (
        <RetryAll
          filter={filter}
          onClose={() => {
            setRetrying(false);
            page.reload();
          }}
        />
      )}
    </>
  );
}
