import { useState } from 'preact/hooks';
import { call, type StrategiesView, type SuppressionPage, type SuppressionView } from './api.js';
import { channelName, shortAddress } from './format.js';
import { useResource } from './hooks.js';
import { href, navigate } from './router.js';
import { Confirm } from './ui/dialog.js';
import { channelOptions, Field, SearchBox, Select } from './ui/form.js';
import { ChannelIcon } from './ui/icon.js';
import { Empty, Heading, Loaded, Notice, Time, type ScreenProps } from './ui/page.js';
import { PAGE_SIZE, Pager } from './ui/pager.js';

const SOURCES = {
  provider: 'Reported by the provider',
  recipient: 'Asked for by the recipient',
  operator: 'Added by an operator',
};

export function Suppressions({ route, channels }: ScreenProps) {
  const { address = '', method = '', cursor } = route.query;
  const query = { address, method, cursor, limit: PAGE_SIZE };
  const page = useResource(
    (signal) => call<SuppressionPage>('GET', 'suppressions', { query, signal }),
    query,
  );
  const [adding, setAdding] = useState(false);

  return (
    <>
      <Heading title="Suppressions" lead="Addresses that are not sent to, and why.">
        <button class="button changes" onClick={() => setAdding(true)}>
          Suppress an address
        </button>
      </Heading>
      <div class="row filters">
        <SearchBox
          label="Search by address"
          value={address}
          onChange={(address) => navigate('suppressions', { address, method })}
        />
        <Select
          label="Channel"
          value={method}
          options={[['', 'Any channel'], ...channelOptions(channels)]}
          onChange={(method) => navigate('suppressions', { address, method })}
        />
      </div>
      <Loaded resource={page}>
        {({ items, nextCursor }) => (
          <>
            {items.length > 0 ? (
              <div class="card">
                <SuppressionTable items={items} onLifted={page.reload} />
              </div>
            ) : (
              <Empty
                icon="ban"
                title={address || method || cursor ? 'Nothing matches' : 'No address is suppressed'}
              >
                <p>
                  {address
                    ? "A search needs the whole address. A user's own preferences can hold a notification back too."
                    : 'STOP replies, unsubscribes and dead devices are listed here as they happen.'}
                </p>
              </Empty>
            )}
            <Pager route={route} nextCursor={nextCursor} />
          </>
        )}
      </Loaded>
      {adding && <Add channels={channels} onDone={page.reload} onClose={() => setAdding(false)} />}
    </>
  );
}

export function SuppressionTable(props: { items: SuppressionView[]; onLifted: () => void }) {
  const [lifting, setLifting] = useState<SuppressionView>();
  return (
    <>
      <table class="suppressions">
        <thead>
          <tr>
            <th>Address</th>
            <th>Channel</th>
            <th>Why</th>
            <th>Since</th>
            <th>
              <span class="unseen">Action</span>
            </th>
          </tr>
        </thead>
        <tbody>
          {props.items.map((entry) => {
            const { address, method, category, createdAt } = entry;
            return (
              <tr key={JSON.stringify([method, address, category])}>
                <td>
                  <a href={href('notifications', { q: address })} title={address}>
                    {shortAddress(address)}
                  </a>
                </td>
                <td class="muted">
                  <ChannelIcon method={method} /> {channelName(method)}
                  {category && (category === '*' ? ', every category' : `, only ${category}`)}
                </td>
                <td>
                  {[entry, ...entry.others].map(({ reason, source, expiresAt }) => (
                    <div key={source}>
                      {reason.message}{' '}
                      <small class="muted">
                        {SOURCES[source]}
                        {expiresAt && (
                          <>
                            , ends <Time at={expiresAt} exact />
                          </>
                        )}
                      </small>
                    </div>
                  ))}
                </td>
                <td class="muted">
                  <Time at={createdAt} />
                </td>
                <td>
                  <button
                    class="button changes"
                    aria-label={`Lift ${shortAddress(address)}`}
                    onClick={() => setLifting(entry)}
                  >
                    Lift
                  </button>
                </td>
              </tr>
            );
          })}
        </tbody>
      </table>
      {lifting && (
        <Lift entry={lifting} onDone={props.onLifted} onClose={() => setLifting(undefined)} />
      )}
    </>
  );
}

interface Change {
  onDone: () => void;
  onClose: () => void;
}

function Lift({ entry, onDone, onClose }: Change & { entry: SuppressionView }) {
  const { method, address, category, others } = entry;
  const lift = () => call('DELETE', 'suppressions', { body: { method, address, category } });
  return (
    <Confirm
      title="Lift this suppression?"
      verb="Lift it"
      action={() => lift().finally(onDone)}
      onClose={onClose}
    >
      <p>
        <strong>{shortAddress(address)}</strong> will be sent to again. What was held back is not
        resent.
      </p>
      {[entry, ...others].some(({ source }) => source === 'recipient') && (
        <Notice tone="warn">The recipient asked for this. Lift it only with their consent.</Notice>
      )}
    </Confirm>
  );
}

function Add({ channels, onDone, onClose }: Change & { channels: StrategiesView }) {
  const [method, setMethod] = useState(channels.default);
  const [address, setAddress] = useState('');
  const [reason, setReason] = useState('');
  const body = { method, address, reason: reason.trim() || undefined };
  return (
    <Confirm
      title="Suppress an address"
      verb="Suppress"
      action={() => call('POST', 'suppressions', { body }).then(onDone)}
      onClose={onClose}
    >
      <Field
        label="Channel"
        value={method}
        options={channelOptions(channels)}
        onChange={setMethod}
      />
      <Field label="Address" required value={address} onChange={setAddress} />
      <Field label="Reason" placeholder="Optional" value={reason} onChange={setReason} />
    </Confirm>
  );
}
