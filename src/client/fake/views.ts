// The responses that the service would give at acceptance. In the fake no status changes by itself.
import type {
  BroadcastBody,
  BroadcastView,
  DeliveryView,
  NotificationView,
  NotifyBody,
} from '../server-types.js';
import { ProblemError } from './accepted.js';

const NO_COUNTS = {
  scheduled: 0,
  queued: 0,
  sending: 0,
  sent: 0,
  delivered: 0,
  partial: 0,
  failed: 0,
  suppressed: 0,
  canceled: 0,
  expired: 0,
};

export function notificationOf(request: NotifyBody, waited: boolean): NotificationView {
  const head = headOf(request);
  const status = isLater(request) ? 'scheduled' : waited ? 'sent' : 'queued';
  const deliveries = methodsOf(request).map((method): DeliveryView => ({
    id: crypto.randomUUID(),
    method,
    to: { email: request.user.email, sms: request.user.phone }[method] ?? null,
    status,
    fallback: false,
    provider: null,
    providerMessageId: null,
    error: null,
    createdAt: head.createdAt,
    updatedAt: head.createdAt,
    nextAttemptAt: null,
    attempts: [],
    receipts: [],
  }));
  return { ...head, status, deliveries };
}

export function broadcastOf(request: BroadcastBody, members: Set<string>): BroadcastView {
  const excluded = new Set(request.exclude?.map(String));
  const total = [...members].filter((id) => !excluded.has(id)).length;
  return {
    ...headOf(request),
    status: isLater(request) ? 'scheduled' : 'sending',
    topic: String(request.topic).toLowerCase(),
    methods: methodsOf(request),
    total,
    counts: { ...NO_COUNTS, [isLater(request) ? 'scheduled' : 'queued']: total },
  };
}

export function cancelNotification(view: NotificationView): NotificationView {
  if (view.status === 'sent') {
    throw new ProblemError({ status: 409, code: 'nothing_to_cancel', detail: 'It has been sent' });
  }
  for (const part of [view, ...view.deliveries]) part.status = 'canceled';
  return view;
}

export function cancelBroadcast(view: BroadcastView): BroadcastView {
  view.status = 'canceled';
  view.counts = { ...NO_COUNTS, canceled: view.total };
  return view;
}

function headOf(request: NotifyBody | BroadcastBody) {
  const priority = (request.priority ?? 'normal') as NotificationView['priority'];
  return {
    id: crypto.randomUUID(),
    createdAt: new Date().toISOString(),
    service: 'test',
    priority,
  };
}

function methodsOf({ method }: NotifyBody | BroadcastBody): string[] {
  return [method ?? 'email'].flat();
}

function isLater({ sendAt }: NotifyBody | BroadcastBody): boolean {
  return Date.parse(sendAt ?? '') > Date.now();
}
