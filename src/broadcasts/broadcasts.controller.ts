import { Body, Controller, Get, Param, Post, Query, Req, Res } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { confinedTo, CurrentCaller, maySee, type Caller } from '../http/auth/caller.js';
import { Endpoint } from '../http/endpoint.js';
import { idempotencyKeyOf } from '../http/headers.js';
import { ApiIdempotencyKey } from '../http/openapi-decorators.js';
import { Problem } from '../http/problem.js';
import { DEFAULT_PAGE_SIZE, idSchema } from '../http/query.schema.js';
import { RequestResolver } from '../outbox/accept/request-resolver.js';
import { StrategyPicker } from '../outbox/accept/strategy-picker.js';
import {
  broadcastPageSchema,
  broadcastQuerySchema,
  broadcastRequestSchema,
  broadcastSchema,
  type BroadcastPage,
  type BroadcastRequest,
  type BroadcastView,
} from './broadcast.schema.js';
import { BroadcastService } from './broadcast.service.js';
import { Cancellation } from './cancellation.js';

const NOT_FOUND = { 404: 'There is none, or it belongs to another service' };

@Controller('broadcasts')
export class BroadcastsController {
  constructor(
    private readonly resolver: RequestResolver,
    private readonly picker: StrategyPicker,
    private readonly broadcasts: BroadcastService,
    private readonly cancellation: Cancellation,
  ) {}

  @Post()
  @Endpoint({
    access: 'service',
    summary: 'Send a notification to each member of a topic',
    status: 202,
    returns: broadcastSchema,
    problems: { 422: 'The idempotency key was used for a different request' },
  })
  @ApiIdempotencyKey('A repeat gets the first broadcast, and a different body 422')
  async broadcast(
    @Body({ schema: broadcastRequestSchema }) request: BroadcastRequest,
    @CurrentCaller() caller: Caller,
    @Req() http: FastifyRequest,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<BroadcastView> {
    const resolved = await this.resolver.resolve(request);
    const accepted = await this.broadcasts.accept({
      ...resolved,
      strategies: await this.picker.pick(resolved.request),
      owner: caller.name,
      idempotencyKey: idempotencyKeyOf(http.headers),
      requestId: http.id,
    });
    reply.header('location', `/broadcasts/${accepted.id}`);
    return accepted;
  }

  @Get()
  @Endpoint({
    access: 'service',
    summary: 'List broadcasts, newest first',
    returns: broadcastPageSchema,
  })
  listBroadcasts(
    @Query({ schema: broadcastQuerySchema }) query: z.output<typeof broadcastQuerySchema>,
    @CurrentCaller() caller: Caller,
  ): Promise<BroadcastPage> {
    const { cursor, limit = DEFAULT_PAGE_SIZE } = query;
    return this.broadcasts.page({ owner: confinedTo(caller), cursor, limit });
  }

  @Get(':id')
  @Endpoint({
    access: 'service',
    summary: 'Get a broadcast, with its counts',
    returns: broadcastSchema,
    problems: NOT_FOUND,
  })
  async getBroadcast(
    @Param('id', { schema: idSchema }) id: string,
    @CurrentCaller() caller: Caller,
  ): Promise<BroadcastView> {
    const found = await this.broadcasts.find(id);
    if (found && maySee(caller, { owner: found.service })) return found;
    throw Problem.notFound('broadcast');
  }

  @Post(':id/cancel')
  @Endpoint({
    access: 'service',
    summary: 'Cancel what has not left',
    returns: broadcastSchema,
    problems: { ...NOT_FOUND, 409: 'Nothing is left to cancel' },
  })
  async cancelBroadcast(
    @Param('id', { schema: idSchema }) id: string,
    @CurrentCaller() caller: Caller,
  ): Promise<BroadcastView> {
    await this.getBroadcast(id, caller);
    await this.cancellation.cancel(id);
    return this.getBroadcast(id, caller);
  }
}
