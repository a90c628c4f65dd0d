import type { NotificationView } from '../api.js';
import { channelName, serviceName, shortAddress, shortReason } from '../format.js';
import { href } from '../router.js';
import { ChannelIcon } from '../ui/icon.js';
import { Badge, Time } from '../ui/page.js';
import { STATUSES, outcomeOf } from './story.js';

export function StatusBadge({ status }: Pick<NotificationView, 'status'>) {
  return <Badge tone={STATUSES[status].tone}>{STATUSES[status].label}</Badge>;
}

export function recipientOf({ deliveries, userId }: NotificationView): string {
  const addressed = deliveries.filter(({ to }) => to);
  // Prefer any other address, or the user id, to an unreadable device token.
  const readable = addressed.find(({ method }) => method !== 'push')?.to ?? userId;
  return shortAddress(readable ?? addressed[0]?.to ?? 'No address');
}

export function NotificationTable({ items }: { items: NotificationView[] }) {
  return (
    <table class="notifications">
      <thead>
        <tr>
          <th>Status</th>
          <th>Message</th>
          <th>Recipient</th>
          <th>What happened</th>
          <th>Created</th>
        </tr>
      </thead>
      <tbody>
        {items.map((item) => (
          <Row key={item.id} notification={item} />
        ))}
      </tbody>
    </table>
  );
}

function Row({ notification }: { notification: NotificationView }) {
  const { id, status, deliveries, createdAt, summary, sensitive, template, service } = notification;
  const outcome = outcomeOf(notification);
  const methods = [...new Set(deliveries.map(({ method }) => method))];
  return (
    <tr>
      <td>
        <StatusBadge status={status} />
      </td>
      <td>
        <span class={summary ? 'clamp' : 'muted'} dir="auto">
          {summary ?? (sensitive ? 'Sensitive' : 'No text')}
        </span>
        <small class="muted">
          {template ? `${template.name}, from` : 'From'} {serviceName(service)}
        </small>
      </td>
      <td>
        <a class="cover" href={href(`notifications/${id}`)}>
          {recipientOf(notification)}
        </a>
        <small class="muted">
          {methods[0] && <ChannelIcon method={methods[0]} />} {methods.map(channelName).join(', ')}
        </small>
      </td>
      <td class="muted">{shortReason(outcome)}</td>
      <td class="muted">
        <Time at={createdAt} />
      </td>
    </tr>
  );
}
