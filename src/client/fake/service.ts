import type {
  BatchResult,
  BroadcastBody,
  BroadcastView,
  CancelByKey,
  NotificationView,
  NotifyBody,
} from '../server-types.js';
import { Accepted, ProblemError, type Failure } from './accepted.js';
import { broadcastOf, cancelBroadcast, cancelNotification, notificationOf } from './views.js';

export interface ReceivedCall {
  method: string;
  /** The path, including any query string. */
  path: string;
  body?: unknown;
}

type KeyedBody = NotifyBody & { idempotencyKey: string };

const ID_IN_PATH = /^(\/(?:users|topics|broadcasts|notifications(?!\/cancel$))\/)([^/]+)/;
const TOKEN_LIFE_MS = 15 * 60_000;

/** Answers the client's calls from memory, so that tests still run the real client's code. */
export class FakeService {
  readonly notifications = new Accepted<NotifyBody, NotificationView>();
  readonly broadcasts = new Accepted<BroadcastBody, BroadcastView>();
  readonly calls: ReceivedCall[] = [];
  readonly failures: Failure[] = [];
  private readonly topics = new Map<string, Set<string>>();

  async fetch(request: Request): Promise<Response> {
    const { method, headers } = request;
    const { pathname, search } = new URL(request.url);
    const text = await request.text();
    const body = text ? (JSON.parse(text) as object) : undefined;
    this.calls.push({ method, path: pathname + search, ...(body && { body }) });

    const route = `${method} ${pathname.replace(ID_IN_PATH, '$1:id')}`;
    const id = decodeURIComponent(ID_IN_PATH.exec(pathname)?.[2] ?? '');
    try {
      const failure = this.failures.shift();
      if (failure) throw new ProblemError(failure);
      const answer = this.answer(route, id, body, headers);
      return answer ? Response.json(answer) : new Response(null, { status: 204 });
    } catch (error) {
      if (!(error instanceof ProblemError)) throw error;
      return Response.json(error.problem, { status: error.problem.status });
    }
  }

  private answer(route: string, id: string, body: object | undefined, headers: Headers) {
    const key = headers.get('idempotency-key') ?? '';
    switch (route) {
      case 'POST /notify':
        return this.notify(body as NotifyBody, key, headers.has('prefer'));
      case 'POST /notify/batch':
        return this.notifyBatch(body as { notifications: KeyedBody[] });
      case 'GET /notifications/:id':
        return this.notifications.find(id);
      case 'POST /notifications/:id/cancel':
        return cancelNotification(this.notifications.find(id));
      case 'POST /notifications/cancel':
        return this.cancelByKey(body as CancelByKey);
      case 'POST /broadcasts':
        return this.broadcast(body as BroadcastBody, key);
      case 'GET /broadcasts/:id':
        return this.broadcasts.find(id);
      case 'POST /broadcasts/:id/cancel':
        return cancelBroadcast(this.broadcasts.find(id));
      case 'POST /topics/:id/members':
        return this.changeMembers(id, body, 'added');
      case 'DELETE /topics/:id/members':
        return this.changeMembers(id, body, 'removed');
      case 'PUT /users/:id':
      case 'PATCH /users/:id':
        return { devices: [], ...body, id };
      case 'POST /users/:id/devices':
        return { devices: [body], id };
      case 'DELETE /users/:id':
      case 'DELETE /users/:id/devices':
        return undefined;
      case 'POST /users/:id/preferences-link':
        return { url: `https://example.com/preferences/fake-${id}` };
      case 'POST /users/:id/inbox-token':
        return { token: `fake-${id}`, expiresAt: new Date(Date.now() + TOKEN_LIFE_MS) };
    }
    const detail = `FakeNotifyClient has no answer to ${route}; stub that method in your test`;
    throw new ProblemError({ status: 501, code: 'not_faked', detail });
  }

  private notify(body: NotifyBody, key: string, waited: boolean): NotificationView {
    return this.notifications.add(body, key, notificationOf(body, waited));
  }

  private notifyBatch({ notifications }: { notifications: KeyedBody[] }): BatchResult {
    const results = notifications.map(({ idempotencyKey, ...body }) => {
      try {
        return { status: 202, notification: this.notify(body, String(idempotencyKey), false) };
      } catch (error) {
        if (!(error instanceof ProblemError)) throw error;
        return { status: error.problem.status, problem: error.problem };
      }
    });
    return { results };
  }

  private cancelByKey({ cancelKey, userId }: CancelByKey) {
    const covered = this.notifications.entries.filter(
      ({ request, view }) =>
        String(request.cancelKey) === String(cancelKey) &&
        String(userId ?? request.user.id) === String(request.user.id) &&
        (view.status === 'scheduled' || view.status === 'queued'),
    );
    for (const { view } of covered) cancelNotification(view);
    return { canceled: covered.length };
  }

  private broadcast(body: BroadcastBody, key: string): BroadcastView {
    return this.broadcasts.add(body, key, broadcastOf(body, this.membersOf(String(body.topic))));
  }

  private changeMembers(topic: string, body: object | undefined, change: 'added' | 'removed') {
    const members = this.membersOf(topic);
    const before = members.size;
    for (const id of (body as { userIds: (string | number)[] }).userIds) {
      members[change === 'added' ? 'add' : 'delete'](String(id));
    }
    const { size } = members;
    return { name: topic.toLowerCase(), size, [change]: Math.abs(size - before) };
  }

  private membersOf(topic: string): Set<string> {
    const members = this.topics.get(topic.toLowerCase()) ?? new Set();
    this.topics.set(topic.toLowerCase(), members);
    return members;
  }
}
