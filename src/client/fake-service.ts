import type {
  BatchResult,
  CancelByKey,
  DeliveryView,
  NotificationView,
  NotifyBody,
  ProblemDetails,
} from './server-types.js';

/** `id` is the notification's, as the call returned it. */
export type SentRequest = NotifyBody & { id: string; idempotencyKey?: string };

export interface ReceivedCall {
  method: string;
  /** With its query, if it has one. */
  path: string;
  body?: unknown;
}

type Failure = Pick<ProblemDetails, 'status' | 'code' | 'detail'>;
type Outcome = BatchResult['results'][number];

/** Answers the client's calls from memory, so that the client itself runs as it does in earnest. */
export class FakeService {
  readonly accepted: { request: SentRequest; json: string; notification: NotificationView }[] = [];
  readonly calls: ReceivedCall[] = [];
  readonly failures: Failure[] = [];

  readonly fetch: typeof fetch = async (input, init) => {
    const request = new Request(input, init);
    const { method, headers } = request;
    const { pathname, search } = new URL(request.url);
    const text = await request.text();
    const body = text ? (JSON.parse(text) as object) : undefined;
    this.calls.push({ method, path: pathname + search, ...(body && { body }) });

    const failure = this.failures.shift();
    return failure ? refuse(failure) : this.answer(`${method} ${pathname}`, body, headers);
  };

  private answer(route: string, body: object | undefined, headers: Headers): Response {
    if (route === 'POST /notify') {
      const idempotencyKey = headers.get('idempotency-key') ?? undefined;
      const outcome = this.accept(
        { ...(body as NotifyBody), idempotencyKey },
        headers.has('prefer'),
      );
      return Response.json(outcome.problem ?? outcome.notification, { status: outcome.status });
    }
    if (route === 'POST /notify/batch') {
      const { notifications } = body as { notifications: NotifyBody[] };
      return Response.json({ results: notifications.map((item) => this.accept(item, false)) });
    }

    if (route === 'POST /notifications/cancel') return this.cancelByKey(body as CancelByKey);

    const [, read, cancel] =
      /^(?:GET \/notifications\/([^/]+)|POST \/notifications\/([^/]+)\/cancel)$/.exec(route) ?? [];
    if (read ?? cancel) {
      const found = this.accepted.find(({ request }) => request.id === (read ?? cancel));
      if (!found) return refuse({ status: 404, code: 'not_found', detail: 'No such notification' });
      return cancel ? canceled(found.notification) : Response.json(found.notification);
    }

    if (route.startsWith('DELETE /users/')) return new Response(null, { status: 204 });
    const [, user, devices] = /^(?:PUT|PATCH|POST) \/users\/([^/]+)(\/devices)?$/.exec(route) ?? [];
    if (user) {
      const profile = devices ? { devices: [body] } : body;
      return Response.json({ devices: [], ...profile, id: decodeURIComponent(user) });
    }
    const detail = `FakeNotifyClient has no answer to ${route}; stub that method in your test`;
    return refuse({ status: 501, code: 'not_faked', detail });
  }

  private cancelByKey({ cancelKey, userId }: CancelByKey): Response {
    const covered = this.accepted.filter(
      ({ request, notification }) =>
        String(request.cancelKey) === String(cancelKey) &&
        String(userId ?? request.user.id) === String(request.user.id) &&
        (notification.status === 'scheduled' || notification.status === 'queued'),
    );
    for (const { notification } of covered) canceled(notification);
    return Response.json({ canceled: covered.length });
  }

  private accept(given: Omit<SentRequest, 'id'>, waited: boolean): Outcome {
    const { idempotencyKey, ...fields } = given;
    const json = JSON.stringify(fields, withSortedKeys);
    const first = this.accepted.find(({ request }) => request.idempotencyKey === idempotencyKey);
    if (first && first.json !== json) {
      const detail = 'This idempotency key was used for a different request';
      const problem = problemOf({ status: 422, code: 'idempotency_key_reused', detail });
      return { status: problem.status, problem };
    }
    if (first) return { status: 202, notification: first.notification };

    const notification = notificationOf(fields, waited);
    this.accepted.push({ request: { ...given, id: notification.id }, json, notification });
    return { status: 202, notification };
  }
}

function notificationOf(request: NotifyBody, waited: boolean): NotificationView {
  const now = new Date().toISOString();
  const isLater = Date.parse(request.sendAt ?? '') > Date.now();
  const status = isLater ? 'scheduled' : waited ? 'sent' : 'queued';
  const deliveries = [request.method ?? 'email'].flat().map((method): DeliveryView => ({
    id: crypto.randomUUID(),
    method,
    to: { email: request.user.email, sms: request.user.phone }[method] ?? null,
    status,
    fallback: false,
    provider: null,
    providerMessageId: null,
    error: null,
    createdAt: now,
    updatedAt: now,
    nextAttemptAt: null,
    attempts: [],
    receipts: [],
  }));
  const priority = (request.priority ?? 'normal') as NotificationView['priority'];
  return { id: crypto.randomUUID(), status, createdAt: now, service: 'test', priority, deliveries };
}

function canceled(notification: NotificationView): Response {
  if (notification.status === 'sent') {
    return refuse({ status: 409, code: 'nothing_to_cancel', detail: 'It has been sent' });
  }
  for (const part of [notification, ...notification.deliveries]) part.status = 'canceled';
  return Response.json(notification);
}

function withSortedKeys(_key: string, value: unknown): unknown {
  if (!value || typeof value !== 'object' || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function problemOf(failure: Failure): ProblemDetails {
  return { type: 'about:blank', title: failure.code, ...failure };
}

function refuse(failure: Failure): Response {
  return Response.json(problemOf(failure), { status: failure.status });
}
