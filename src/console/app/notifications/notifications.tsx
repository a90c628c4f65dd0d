import { useRef, useState } from 'preact/hooks';
import { LIVE, useResource } from '../hooks.js';
import { href, navigate } from '../router.js';
import { channelOptions, SearchBox, Select, type Option } from '../ui/form.js';
import { Empty, Heading, Loaded, type ScreenProps } from '../ui/page.js';
import { PAGE_SIZE, Pager } from '../ui/pager.js';
import { NotificationDetail } from './detail.js';
import { listNotifications, type Filter } from './filter.js';
import { Chips, MoreFilters } from './more-filters.js';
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
  const { cursor, ...chosen } = route.query;
  const filter: Filter = chosen;
  const [refining, setRefining] = useState(false);
  const [retrying, setRetrying] = useState(false);
  const page = useResource(
    (signal) => listNotifications(filter, { limit: PAGE_SIZE, cursor, signal }),
    [filter, cursor],
    LIVE,
  );
  const control = (name: keyof Filter) => ({
    value: filter[name] ?? '',
    onChange: (value: string) => navigate('notifications', { ...filter, [name]: value }),
  });
  const canRetry = statusesToRetry(filter).length > 0 && Boolean(page.data?.items.length);

  return (
    <>
      <Heading title="Notifications" lead="Newest first. The list updates by itself.">
        {canRetry && (
          <button class="button changes" onClick={() => setRetrying(true)}>
            Retry all failed
          </button>
        )}
      </Heading>
      <div class="row filters">
        <SearchBox label="Search by address, user, id or metadata" {...control('q')} />
        <Select label="Status" options={STATUS_OPTIONS} {...control('status')} />
        <Select
          label="Channel"
          options={[['', 'Any channel'], ...channelOptions(channels)]}
          {...control('method')}
        />
        <Select label="Period" options={PERIODS} {...control('hours')} />
        <button class="button" onClick={() => setRefining(true)}>
          More filters
        </button>
      </div>
      <Chips filter={filter} />
      {refining && <MoreFilters filter={filter} onClose={() => setRefining(false)} />}
      <Loaded resource={page}>
        {({ items, nextCursor }) => (
          <>
            {items.length > 0 ? (
              <div class="card">
                <NotificationTable items={items} />
              </div>
            ) : Object.values(route.query).some(Boolean) ? (
              <Empty icon="search" title="Nothing matches">
                {filter.q && <p>A search needs a whole address, id or value of metadata.</p>}
                <a class="button" href={href('notifications')}>
                  Clear the filters
                </a>
              </Empty>
            ) : (
              <Empty icon="list" title="No notifications yet">
                <p>Each one that the service accepts is listed here, with what became of it.</p>
                <a class="button primary changes" href={href('send')}>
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
