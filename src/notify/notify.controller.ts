import { Body, Controller, Post, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { CurrentCaller, type Caller } from '../http/auth/caller.js';
import { Endpoint } from '../http/endpoint.js';
import { idempotencyKeyOf, preferredWaitOf, traceparentOf } from '../http/headers.js';
import { ApiOriginHeaders, ApiPreferWait } from '../http/openapi-decorators.js';
import { Problem } from '../http/problem.js';
import { InvalidInputError } from '../notification/errors.js';
import { parseInput } from '../notification/fields.schema.js';
import { acceptBatch } from '../outbox/accept/batch.js';
import { Outbox } from '../outbox/accept/outbox.js';
import { Previewer } from '../outbox/accept/previewer.js';
import {
  keyedRequestSchema,
  notifyRequestSchema,
  type NotifyRequest,
} from '../outbox/accept/request.schema.js';
import { RequestResolver } from '../outbox/accept/request-resolver.js';
import { StrategyPicker } from '../outbox/accept/strategy-picker.js';
import type { Submission } from '../outbox/accept/submission.js';
import { isUnderWay, wentOut } from '../outbox/rules/status.js';
import { notificationView } from '../outbox/views.js';
import {
  notificationSchema,
  previewSchema,
  type NotificationView,
  type PreviewView,
} from '../outbox/views.schema.js';
import { Waiter } from '../outbox/waiter.js';
import { batchResultSchema, batchSchema, type BatchResult } from './notify.schema.js';

/**
 * Picks the strategies of each request, and hands it to the outbox. Each delivery stores its
 * strategy's name, by which a worker later selects it on `NotificationService`.
 */
@Controller('notify')
export class NotifyController {
  constructor(
    private readonly resolver: RequestResolver,
    private readonly picker: StrategyPicker,
    private readonly outbox: Outbox,
    private readonly waiter: Waiter,
    private readonly previewer: Previewer,
  ) {}

  @Post()
  @Endpoint({
    access: 'sender',
    summary: 'Send a notification',
    status: 202,
    returns: notificationSchema,
    problems: {
      422: 'The idempotency key was used for a different request',
      424: 'With Prefer: wait, it ended with nothing sent',
    },
  })
  @ApiOriginHeaders('A repeat gets the first notification, and a different body 422')
  @ApiPreferWait(notificationSchema)
  async notify(
    @Body({ schema: notifyRequestSchema }) request: NotifyRequest,
    @CurrentCaller() caller: Caller,
    @Req() http: FastifyRequest,
    // When Nest sends the answer, it keeps the whole request alive until a full garbage collection.
    @Res() reply: FastifyReply,
  ): Promise<void> {
    const resolved = await this.resolver.resolve(request);
    const strategies = await this.picker.pick(resolved.request);
    const accepted = await this.outbox.accept({
      ...resolved,
      strategies,
      ...originOf(http, caller),
    });
    reply.header('location', `/notifications/${accepted.id}`);

    const waitSeconds = preferredWaitOf(http.headers);
    if (!waitSeconds) return void reply.send(notificationView(accepted));

    reply.header('preference-applied', `wait=${waitSeconds}`);
    const notification = notificationView(
      await this.waiter.untilEnded(accepted, waitSeconds * 1000),
    );
    const { status } = notification;
    if (wentOut(status) || status === 'partial') reply.code(200);
    else if (!isUnderWay(status)) throw notSent(notification);
    reply.send(notification);
  }

  @Post('batch')
  @Endpoint({
    access: 'sender',
    summary: 'Send up to 1,000 notifications, each on its own merits',
    returns: batchResultSchema,
  })
  @ApiOriginHeaders('Covers each item that has no idempotencyKey, by its place in the list')
  async notifyBatch(
    @Body({ schema: batchSchema }) { notifications }: z.output<typeof batchSchema>,
    @CurrentCaller() caller: Caller,
    @Req() http: FastifyRequest,
  ): Promise<BatchResult> {
    const origin = originOf(http, caller);
    const defaults = [await this.picker.defaultMethod()];
    const templates = new Map();
    const submissions: (Submission | Error)[] = [];
    for (const [index, item] of notifications.entries()) {
      try {
        const { idempotencyKey: own, ...given } = parseInput(keyedRequestSchema, item);
        // A key on the whole batch covers each item that has none.
        const idempotencyKey =
          own ?? (origin.idempotencyKey && `${origin.idempotencyKey}#${index}`);
        const resolved = await this.resolver.resolve(given, templates);
        const { method = defaults, fallback } = resolved.request;
        const strategies = this.picker.named(method, fallback);
        submissions.push({ ...resolved, strategies, ...origin, idempotencyKey });
      } catch (error) {
        // Nothing is stored yet, so a database outage fails the whole batch at once.
        if (!(error instanceof InvalidInputError)) throw error;
        submissions.push(error);
      }
    }

    const results = (await acceptBatch(this.outbox, submissions)).map((result) => {
      if (!(result instanceof Error))
        return { status: 202, notification: notificationView(result) };
      const problem = Problem.from(result, http.id).toJSON();
      return { status: problem.status, problem };
    });
    return { results };
  }

  @Post('preview')
  @Endpoint({
    access: 'sender',
    summary: 'See what a request would send, without sending or storing it',
    returns: previewSchema,
  })
  async preview(
    @Body({ schema: notifyRequestSchema }) request: NotifyRequest,
    @CurrentCaller() caller: Caller,
  ): Promise<PreviewView> {
    const resolved = await this.resolver.resolve(request);
    const strategies = await this.picker.pick(resolved.request);
    return this.previewer.preview({ ...resolved, strategies, owner: caller.name });
  }
}

function originOf({ id, headers }: FastifyRequest, caller: Caller) {
  return {
    owner: caller.name,
    idempotencyKey: idempotencyKeyOf(headers),
    requestId: id,
    traceparent: traceparentOf(headers),
  };
}

function notSent(notification: NotificationView): Problem {
  const reason = notification.deliveries.findLast(({ error }) => error)?.error?.message;
  const detail = `Nothing was sent (${notification.status})${reason ? `: ${reason}` : ''}`;
  return new Problem(424, 'not_sent', detail, { notification });
}
