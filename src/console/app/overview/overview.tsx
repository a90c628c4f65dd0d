import {
  call,
  notifyCommand,
  type StatsView,
  type StrategiesView,
  type WebhookStatus,
} from '../api.js';
import { formatDuration } from '../format.js';
import { LIVE, useResource } from '../hooks.js';
import { listNotifications } from '../notifications/filter.js';
import { NotificationTable } from '../notifications/table.js';
import { href, navigate } from '../router.js';
import { SearchBox, Switch, type Option } from '../ui/form.js';
import { CopyButton, Empty, Heading, Loaded, type ScreenProps } from '../ui/page.js';
import { Channels } from './channels.js';
import { WebhookNotice } from './webhook-notice.js';

const PERIODS: Option[] = [
  ['1', '1 hour'],
  ['24', '24 hours'],
  ['168', '7 days'],
  ['720', '30 days'],
];

export function Overview({ route }: ScreenProps) {
  const { hours = '24' } = route.query;
  const overview = useResource(
    async (signal) => {
      const [stats, channels, webhook, failed, newest] = await Promise.all([
        call<StatsView>('GET', 'stats', { query: { hours }, signal }),
        call<StrategiesView>('GET', 'strategies', { signal }),
        call<WebhookStatus>('GET', 'webhooks/status', { signal }),
        listNotifications({ status: 'failed', hours }, { limit: 5, signal }),
        listNotifications({}, { limit: 1, signal }),
      ]);
      return { stats, channels, webhook, failed: failed.items, isNew: newest.items.length === 0 };
    },
    hours,
    // A long period has many more counters to add up, and changes slowly.
    { everyMs: Number(hours) > 24 ? 30_000 : LIVE.everyMs, keep: true },
  );

  return (
    <>
      <Heading title="Overview">
        <SearchBox
          label="Search by address, user, id or metadata"
          value=""
          onChange={(q) => navigate('notifications', { q })}
        />
        <Switch
          label="Period"
          value={hours}
          options={PERIODS}
          onChange={(hours) => navigate('', { hours })}
        />
      </Heading>
      <Loaded resource={overview}>
        {({ stats, channels, webhook, failed, isNew }) => (
          <>
            <WebhookNotice status={webhook} />
            {isNew ? <FirstCall /> : <Totals stats={stats} hours={hours} />}
            <Channels channels={channels} stats={stats} />
            {failed.length > 0 && (
              <section class="card">
                <div class="card-head">
                  <h2>Latest failures</h2>
                  <a href={href('notifications', { status: 'failed', hours })}>See all</a>
                </div>
                <NotificationTable items={failed} />
              </section>
            )}
          </>
        )}
      </Loaded>
    </>
  );
}

function Totals({ stats: { outcomes, backlog }, hours }: { stats: StatsView; hours: string }) {
  const sum = (counts: number[]) => counts.reduce((total, count) => total + count, 0);
  const ended = (status: string) =>
    sum(outcomes.map((each) => (each.status === status ? each.count : 0))).toLocaleString();
  const queued = sum(backlog.map((each) => each.queued));
  const oldest = Math.max(0, ...backlog.map((each) => each.oldestDueSeconds));

  const tiles = [
    {
      name: 'Sent',
      value: ended('sent'),
      note: `${ended('delivered')} with a receipt`,
      query: { hours },
    },
    {
      name: 'Failed',
      value: ended('failed'),
      note: `${ended('suppressed')} suppressed, ${ended('expired')}\u00a0expired`,
      query: { status: 'failed', hours },
    },
    {
      name: 'Backlog',
      value: queued.toLocaleString(),
      note:
        oldest >= 1
          ? `Oldest due for ${formatDuration(oldest)}`
          : queued > 0
            ? 'None is overdue'
            : 'Nothing is waiting',
      query: { status: 'queued' },
    },
    {
      name: 'Scheduled',
      value: sum(backlog.map((each) => each.scheduled)).toLocaleString(),
      note: 'To be sent later',
      query: { status: 'scheduled' },
    },
  ];
  return (
    <div class="tiles">
      {tiles.map(({ name, value, note, query }) => (
        <a key={name} class="card tile" href={href('notifications', query)}>
          <span>{name}</span> <strong>{value}</strong> <small class="muted">{note}</small>
        </a>
      ))}
    </div>
  );
}

function FirstCall() {
  const command = notifyCommand({
    method: 'email',
    user: { email: 'ada@example.com' },
    message: 'Hello',
  });
  return (
    <Empty icon="send" title="Send your first notification">
      <p>Run this in a terminal, and it will show up here.</p>
      <pre class="command">{command}</pre>
      <div class="row">
        <CopyButton text={command} label="Copy the command" />
        <a class="button primary changes" href={href('send')}>
          Send one from here
        </a>
        <a class="button" href={href('inbox')}>
          Try the inbox
        </a>
      </div>
    </Empty>
  );
}
