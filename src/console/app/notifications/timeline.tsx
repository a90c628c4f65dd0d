import { useState } from 'preact/hooks';
import type { DeliveryView, NotificationView } from '../api.js';
import { channelName, plural, shortAddress } from '../format.js';
import { href } from '../router.js';
import { ChannelIcon, Icon } from '../ui/icon.js';
import { Time } from '../ui/page.js';
import { stepsOf, type Step } from './story.js';
import { StatusBadge } from './table.js';

const FIRST_DELIVERIES = 10;
const LATEST_STEPS = 8;

export function Timeline({ notification }: { notification: NotificationView }) {
  const { createdAt, deliveries } = notification;
  const [showsAll, showAll] = useState(false);
  const shown = showsAll ? deliveries : deliveries.slice(0, FIRST_DELIVERIES);
  return (
    <section class="card timeline" aria-label="Timeline">
      <div class="card-head">
        <h2>Timeline</h2>
      </div>
      <ol>
        <StepRow at={createdAt} tone="plain" icon="inbox" title="Accepted and stored" />
      </ol>
      {shown.map((delivery) => (
        <Delivery key={delivery.id} delivery={delivery} />
      ))}
      {shown.length < deliveries.length && (
        <button class="button" onClick={() => showAll(true)}>
          Show all {deliveries.length} deliveries
        </button>
      )}
    </section>
  );
}

function Delivery({ delivery }: { delivery: DeliveryView }) {
  const { method, to, status, provider, providerMessageId, attempts } = delivery;
  const [showsAll, showAll] = useState(false);
  const steps = stepsOf(delivery);
  const hidden = showsAll ? 0 : Math.max(0, steps.length - LATEST_STEPS);
  const lacksOptIn = delivery.error?.code === 'not_opted_in';
  const maySuppress =
    (status === 'suppressed' && !lacksOptIn) || attempts.some(({ outcome }) => outcome === 'gone');
  return (
    <div class="delivery">
      <div class="row apart">
        <h3 title={to ?? undefined}>
          <ChannelIcon method={method} /> {channelName(method)}{' '}
          <span class="muted">{to && `to ${shortAddress(to)}`}</span>
        </h3>
        <StatusBadge status={status} />
      </div>
      {hidden > 0 && (
        <button class="button" onClick={() => showAll(true)}>
          Show {plural(hidden, 'earlier step')}
        </button>
      )}
      <ol>
        {steps.slice(hidden).map((step, index) => (
          <StepRow key={index} {...step} />
        ))}
      </ol>
      {provider === 'sandbox' ? (
        <a href={href('sandbox', { message: delivery.id })}>Open the sandbox inbox</a>
      ) : (
        providerMessageId && (
          <small class="muted">
            Provider's id <code>{providerMessageId}</code>
          </small>
        )
      )}
      {maySuppress && to && (
        <a href={href('suppressions', { address: to })}>See this address's suppressions</a>
      )}
    </div>
  );
}

function StepRow({ at, tone, icon, title, reason }: Step) {
  return (
    <li>
      <span class={`marker ${tone}`}>
        <Icon name={icon} />
      </span>
      <strong>{title}</strong>
      <Time at={at} exact />
      {reason && (
        <p class="muted">
          {reason.message} <code>{reason.code}</code>
        </p>
      )}
    </li>
  );
}
