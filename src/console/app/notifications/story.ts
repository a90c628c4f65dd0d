// What happened to a notification, in plain words.
import type { DeliveryView, NotificationView } from '../api.js';
import { channelName, formatTime, plural } from '../format.js';
import type { IconName } from '../ui/icon.js';
import type { Tone } from '../ui/page.js';

type Status = NotificationView['status'];
type Attempt = DeliveryView['attempts'][number];

export const STATUSES: Record<Status, { tone: Tone; label: string; verdict: string }> = {
  failed: { tone: 'bad', label: 'Failed', verdict: 'It did not arrive' },
  partial: { tone: 'warn', label: 'Partial', verdict: 'It went out on some channels only' },
  suppressed: { tone: 'warn', label: 'Suppressed', verdict: 'It was held back on purpose' },
  expired: { tone: 'warn', label: 'Expired', verdict: 'It expired before it could be sent' },
  canceled: { tone: 'plain', label: 'Canceled', verdict: 'It was canceled' },
  scheduled: { tone: 'busy', label: 'Scheduled', verdict: 'It will be sent later' },
  queued: { tone: 'busy', label: 'Queued', verdict: 'It is waiting to be sent' },
  sending: { tone: 'busy', label: 'Sending', verdict: 'It is being sent' },
  sent: { tone: 'good', label: 'Sent', verdict: 'It was sent' },
  delivered: { tone: 'good', label: 'Delivered', verdict: 'It arrived' },
};

const OUTCOMES: Record<Attempt['outcome'], [Tone, IconName, (provider: string) => string]> = {
  sent: [
    'good',
    'check',
    (by) => (by === 'sandbox' ? 'Caught by the sandbox' : `Accepted by ${by}`),
  ],
  retryable: ['warn', 'alert', (by) => `Temporary failure at ${by}`],
  misconfigured: ['bad', 'alert', (by) => `The settings for ${by} are wrong`],
  uncertain: ['warn', 'alert', (by) => `No clear answer from ${by}; it may have gone out`],
  rejected: ['bad', 'cross', (by) => `Refused for good by ${by}`],
  gone: ['bad', 'cross', (by) => `The address can no longer be reached, says ${by}`],
};

const RECEIPTS = {
  sent: { tone: 'good', icon: 'check', title: 'Receipt: passed on to the carrier' },
  delivered: { tone: 'good', icon: 'check', title: 'Receipt: delivered' },
  failed: { tone: 'bad', icon: 'cross', title: 'Receipt: not delivered' },
} as const;

const SEEN = { title: 'Seen by the user' };

export interface Step {
  at: string;
  tone: Tone;
  icon: IconName;
  title: string;
  reason?: DeliveryView['error'];
}

function wentOut({ status }: Pick<NotificationView, 'status'>): boolean {
  return status === 'sent' || status === 'delivered';
}

export function isUnderWay({ status }: Pick<NotificationView, 'status'>): boolean {
  return status === 'scheduled' || status === 'queued' || status === 'sending';
}

export function verdictOf(notification: NotificationView): string {
  const out = notification.deliveries.filter(wentOut);
  const isCaught = out.length > 0 && out.every(({ provider }) => provider === 'sandbox');
  return isCaught && wentOut(notification)
    ? 'It went to the sandbox'
    : STATUSES[notification.status].verdict;
}

/** One sentence on where a notification stands, and why. */
export function outcomeOf(notification: NotificationView): string {
  const { deliveries, digestId } = notification;
  if (digestId) return 'Gathered into a digest';
  const out = deliveries.filter(wentOut);
  if (wentOut(notification)) return sentSummary(out, deliveries.length - out.length);

  const others = deliveries.filter((delivery) => !wentOut(delivery));
  // A fallback with no address says less than the failure that led to it.
  const mostRelevant = others.find(isUnderWay) ?? others.findLast(({ to }) => to) ?? others[0];
  if (!mostRelevant) return '';
  const { method, status, error, nextAttemptAt } = mostRelevant;
  const channel = deliveries.length > 1 ? `${channelName(method)}: ` : '';
  if (!isUnderWay(mostRelevant)) return channel + (error?.message ?? STATUSES[status].label);
  if (!nextAttemptAt) return `${channel}With the provider now`;
  const when = formatTime(nextAttemptAt);
  return channel + (error ? `Next try ${when}, after: ${error.message}` : `Due ${when}`);
}

function sentSummary(out: DeliveryView[], unsent: number): string {
  const list = (names: string[]) => [...new Set(names)].join(', ');
  if (out.every(({ method }) => method === 'inbox')) {
    return out[0]?.status === 'delivered' ? 'Seen in the inbox' : 'In the inbox, not seen yet';
  }
  const providers = list(out.flatMap(({ provider }) => provider ?? []));
  const way =
    providers === 'sandbox'
      ? 'Caught by the sandbox; nothing left the service'
      : `${out.every(({ status }) => status === 'delivered') ? 'Confirmed' : 'Accepted'} by ${providers || list(out.map(({ method }) => method))}`;
  const fallbacks = list(
    out.filter((each) => each.fallback).map((each) => channelName(each.method)),
  );
  if (fallbacks) return `Fell back to ${fallbacks}. ${way}`;
  return unsent > 0 ? `${way}; ${plural(unsent, 'other device')} not reached` : way;
}

export function stepsOf(delivery: DeliveryView): Step[] {
  const { method, attempts, receipts, fallback, createdAt } = delivery;
  const steps: Step[] = [];
  if (fallback) {
    const title = `Fell back to ${channelName(method)}`;
    steps.push({ at: createdAt, tone: 'busy', icon: 'turn', title });
  }
  attempts.forEach(({ provider, outcome, startedAt: at, error }, index) => {
    const before = attempts[index - 1];
    if (provider && before?.provider && before.provider !== provider && isFailover(before, at)) {
      steps.push({ at, tone: 'busy', icon: 'turn', title: `Failed over to ${provider}` });
    }
    const [tone, icon, title] = OUTCOMES[outcome];
    steps.push({ at, tone, icon, title: title(provider ?? method), reason: error });
  });
  for (const { at, status, error } of receipts)
    steps.push({ at, ...RECEIPTS[status], ...(method === 'inbox' && SEEN), reason: error });
  steps.sort((a, b) => Date.parse(a.at) - Date.parse(b.at));

  const last = lastStepOf(delivery);
  return last ? [...steps, last] : steps;
}

/** A failover follows its failure at once. After a pause, another provider is simply a retry. */
function isFailover({ outcome, startedAt, durationMs }: Attempt, nextAt: string): boolean {
  const pauseMs = Date.parse(nextAt) - Date.parse(startedAt) - (durationMs ?? 0);
  return (outcome === 'retryable' || outcome === 'misconfigured') && pauseMs < 1000;
}

/** What comes next, or how it ended where no attempt or receipt says so. */
function lastStepOf(delivery: DeliveryView): Step | undefined {
  const { status, attempts, receipts, nextAttemptAt, updatedAt: at, error: reason } = delivery;
  const { tone, label } = STATUSES[status];
  if (wentOut(delivery)) return undefined;
  if (isUnderWay(delivery)) {
    const waiting = attempts.length > 0 ? 'Will be tried again' : 'Will be sent';
    const title = nextAttemptAt ? waiting : 'Being sent';
    return { at: nextAttemptAt ?? at, tone, icon: 'clock', title };
  }
  if (status !== 'failed') return { at, tone, icon: 'ban', title: label, reason };

  const outcome = attempts.at(-1)?.outcome;
  if (!outcome) return { at, tone, icon: 'cross', title: 'Could not be tried', reason };
  const isExplained = outcome === 'rejected' || outcome === 'gone';
  if (isExplained || (outcome === 'sent' && receipts.length > 0)) return undefined;
  return { at, tone, icon: 'cross', title: `Gave up after ${plural(attempts.length, 'attempt')}` };
}
