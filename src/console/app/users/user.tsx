import type { ComponentChildren } from 'preact';
import type { UserView } from '../api.js';
import { channelName, shortAddress } from '../format.js';
import { useResource } from '../hooks.js';
import { NotificationTable } from '../notifications/table.js';
import { href } from '../router.js';
import { SuppressionTable } from '../suppressions.js';
import { Badge, Empty, Facts, Heading, Loaded } from '../ui/page.js';
import { addressOf, loadUser } from './load-user.js';

export function userHref(id: string): string {
  return href('users', { id });
}

/** Shows one user's addresses, devices, preferences, topics, suppressions and history. */
export function UserDetail({ id }: { id: string }) {
  const found = useResource((signal) => loadUser(id, signal), id);
  const name = found.data?.profile?.name;
  return (
    <>
      <Heading
        title={name ?? id}
        lead={name && `User ${id}`}
        back={{ href: href('users'), label: 'Users' }}
      />
      <Loaded resource={found}>
        {({ profile, history, suppressions, topics, hasMoreTopics }) =>
          !profile && history.length === 0 && topics.length === 0 ? (
            <Empty icon="search" title="Nothing is known of this user">
              <p>They may have been erased. An id must match exactly, letter case too.</p>
            </Empty>
          ) : (
            <>
              <div class="panels">
                <Panel title="Addresses" none={profile ? 'None' : 'No profile is stored'}>
                  {profile && <Addresses {...profile} />}
                </Panel>
                <Panel title="Devices" none="None">
                  {profile?.devices?.map((device) => (
                    <p key={addressOf(device)} title={addressOf(device)}>
                      <Badge tone="plain">{device.provider}</Badge>{' '}
                      {shortAddress(addressOf(device))}
                    </p>
                  ))}
                </Panel>
                <Panel title="Preferences" none="Everything is on">
                  {Object.keys(profile?.preferences ?? {}).length > 0 && (
                    <Preferences {...profile} />
                  )}
                </Panel>
                <Panel title="Topics" none="None">
                  {topics.length > 0 && <p>{topics.join(', ') + (hasMoreTopics ? ', …' : '')}</p>}
                </Panel>
              </div>
              {suppressions.length > 0 && (
                <section class="card" aria-label="Suppressions">
                  <div class="card-head">
                    <h2>Suppressions</h2>
                  </div>
                  <SuppressionTable items={suppressions} onLifted={found.reload} />
                </section>
              )}
              <section class="card" aria-label="History">
                <div class="card-head">
                  <h2>History</h2>
                  <a href={href('notifications', { userId: id })}>See all</a>
                </div>
                {history.length > 0 ? (
                  <NotificationTable items={history} />
                ) : (
                  <p class="padded muted">Nothing has been sent under this id.</p>
                )}
              </section>
            </>
          )
        }
      </Loaded>
    </>
  );
}

function Panel(props: { title: string; none: string; children: ComponentChildren }) {
  const isEmpty = ![props.children].flat().some(Boolean);
  return (
    <section class="card padded stack" aria-label={props.title}>
      <h2>{props.title}</h2>
      {isEmpty ? <p class="muted">{props.none}</p> : props.children}
    </section>
  );
}

function Addresses({ email, phone, addresses = {}, locale, timeZone, quietHours }: UserView) {
  return (
    <Facts
      facts={[
        ['Email', email],
        ['Phone', phone],
        ...Object.entries(addresses).map(([method, to]): [string, string] => [
          channelName(method),
          to,
        ]),
        ['Language', locale],
        ['Time zone', timeZone],
        ['Quiet hours', quietHours && `${quietHours.from} to ${quietHours.to}`],
      ]}
    />
  );
}

function Preferences({ preferences = {} }: Partial<UserView>) {
  const facts = Object.entries(preferences).map(
    ([category, choices]): [string, ComponentChildren] => [
      category === '*' ? 'Any category' : category,
      <span key={category} class="row">
        {Object.entries(choices).map(([method, on]) => (
          <Badge key={method} tone={on ? 'good' : 'warn'}>
            {method === '*' ? 'All channels' : channelName(method)} {on ? 'on' : 'off'}
          </Badge>
        ))}
      </span>,
    ],
  );
  return <Facts facts={facts} />;
}
