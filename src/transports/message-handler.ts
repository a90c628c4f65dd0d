import { randomUUID } from 'node:crypto';
import { Injectable, Logger } from '@nestjs/common';
import type { Caller } from '../http/auth/caller.js';
import { KeyRing } from '../http/auth/key-ring.js';
import { authorize } from '../http/auth/permissions.js';
import { RateLimiter } from '../http/auth/rate-limiter.js';
import { traceparentOf } from '../http/headers.js';
import { Problem } from '../http/problem.js';
import { parseInput } from '../notification/fields.schema.js';
import type { Notification } from '../notification/records.js';
import { Outbox } from '../outbox/accept/outbox.js';
import { keyedRequestSchema } from '../outbox/accept/request.schema.js';
import { RequestResolver } from '../outbox/accept/request-resolver.js';
import { StrategyPicker } from '../outbox/accept/strategy-picker.js';
import type { Submission } from '../outbox/accept/submission.js';
import { notificationView } from '../outbox/views.js';
import type { NotificationView } from '../outbox/views.schema.js';
import type { Packet } from './packet.js';

/** The caller for any message from a broker. No name in API_KEYS can begin with "@". */
export const BROKER: Caller = { name: '@broker', role: 'sender' };

export interface IncomingMessage {
  /** The owner of a message that carries no key. Without one, a key is required. */
  guest?: Caller;
  /** Stands in for `Outbox.accept`, for a transport that can deliver a message twice. */
  store?: (submission: Submission, outbox: Outbox) => Promise<Notification>;
  requestId?: string;
}

/** What POST /notify does, for a message from any transport. */
@Injectable()
export class MessageHandler {
  private readonly logger = new Logger('Transport');

  constructor(
    private readonly keys: KeyRing,
    private readonly limiter: RateLimiter,
    private readonly resolver: RequestResolver,
    private readonly picker: StrategyPicker,
    private readonly outbox: Outbox,
  ) {}

  /** Resolves after the commit, or with the reason why there was none. It never rejects. */
  async accept(
    packet: Packet,
    incoming: IncomingMessage = {},
  ): Promise<NotificationView | Problem> {
    const { guest, requestId = randomUUID() } = incoming;
    const { store = (submission, outbox) => outbox.accept(submission) } = incoming;
    let caller: Caller | undefined;
    try {
      if (packet.problem) throw packet.problem;
      const { apiKey, body } = withoutKey(packet.data);
      caller = await this.identify(apiKey, guest);
      authorize(caller, 'sender', false);
      this.limiter.spend(caller);
      const { idempotencyKey, ...request } = parseInput(keyedRequestSchema, body);
      const resolved = await this.resolver.resolve(request);
      const strategies = await this.picker.pick(resolved.request);
      const traceparent = traceparentOf(packet.metadata ?? {});
      const origin = { owner: caller.name, idempotencyKey, requestId, traceparent };
      const accepted = await store({ ...resolved, strategies, ...origin }, this.outbox);
      const fields = { requestId, caller: caller.name, notificationId: accepted.id };
      this.logger.log('Message accepted', fields);
      return notificationView(accepted);
    } catch (error) {
      const problem = Problem.from(error, requestId);
      // Nobody hears the answer to an event, so this is its only trace. A detail can quote the body.
      const { status, code, errors } = problem.toJSON();
      const fields = errors?.map(({ path }) => path);
      this.logger.warn('Message refused', {
        requestId,
        caller: caller?.name,
        status,
        code,
        fields,
      });
      return problem;
    }
  }

  private async identify(apiKey: unknown, guest?: Caller): Promise<Caller> {
    const absent = apiKey === undefined || apiKey === null;
    if (guest && (absent || this.keys.open)) return guest;
    const caller = typeof apiKey === 'string' && (await this.keys.identify(apiKey.trim()));
    if (caller) return caller;
    const detail = absent ? 'Send a key as "apiKey" in the body' : 'This key is not known';
    throw new Problem(401, 'unauthorized', detail);
  }
}

function withoutKey(data: unknown): { apiKey?: unknown; body: unknown } {
  if (typeof data !== 'object' || data === null || !('apiKey' in data)) return { body: data };
  const { apiKey, ...body } = data;
  return { apiKey, body };
}
