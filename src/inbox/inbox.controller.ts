import { Body, Controller, Get, HttpCode, Options, Post, Query, Res } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiExcludeEndpoint } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { DEFAULT_PAGE_SIZE } from '../http/query.schema.js';
import { sendFile } from '../http/send-file.js';
import { EventStreams } from './event-streams.js';
import { CurrentGrant } from './inbox-authenticator.js';
import { inboxQuerySchema, selectionSchema } from './inbox-requests.schema.js';
import type { InboxGrant } from './inbox-tokens.js';
import type { Selection } from './inbox.repository.js';
import {
  inboxCountsSchema,
  inboxPageSchema,
  type InboxCounts,
  type InboxPage,
} from './inbox.schema.js';
import { InboxService } from './inbox.service.js';

const Selected = () => Body({ schema: selectionSchema });
const MARKS = { access: 'inbox', returns: inboxCountsSchema } as const;

/** The routes that a user's browser calls with an inbox token. */
@Controller('inbox')
export class InboxController {
  constructor(
    private readonly inbox: InboxService,
    private readonly streams: EventStreams,
  ) {}

  @Get()
  @Endpoint({ access: 'inbox', summary: 'List items, newest first', returns: inboxPageSchema })
  listInbox(
    @CurrentGrant() { userId }: InboxGrant,
    @Query({ schema: inboxQuerySchema }) query: z.output<typeof inboxQuerySchema>,
  ): Promise<InboxPage> {
    return this.inbox.page(userId, {
      unread: query.unread === 'true',
      archived: query.archived === 'true',
      before: query.cursor ? Number(query.cursor) : undefined,
      limit: query.limit ?? DEFAULT_PAGE_SIZE,
    });
  }

  @Post('seen')
  @Endpoint({ ...MARKS, summary: 'Mark items seen, which stops their fallbacks' })
  markSeen(@CurrentGrant() grant: InboxGrant, @Selected() items: Selection): Promise<InboxCounts> {
    return this.inbox.mark(grant.userId, 'seen', items);
  }

  @Post('read')
  @Endpoint({ ...MARKS, summary: 'Mark items read, and so seen' })
  markRead(@CurrentGrant() grant: InboxGrant, @Selected() items: Selection): Promise<InboxCounts> {
    return this.inbox.mark(grant.userId, 'read', items);
  }

  @Post('unread')
  @Endpoint({ ...MARKS, summary: 'Mark items seen, but unread' })
  markUnread(
    @CurrentGrant() grant: InboxGrant,
    @Selected() items: Selection,
  ): Promise<InboxCounts> {
    return this.inbox.mark(grant.userId, 'unread', items);
  }

  @Post('archive')
  @Endpoint({ ...MARKS, summary: 'Take items out of the list and the counts' })
  archive(@CurrentGrant() grant: InboxGrant, @Selected() items: Selection): Promise<InboxCounts> {
    return this.inbox.mark(grant.userId, 'archive', items);
  }

  @Get('events')
  @Endpoint({
    access: 'inbox',
    summary: 'Get a `changed` event whenever the inbox should be fetched again',
    produces: 'text/event-stream',
  })
  watchInbox(@CurrentGrant() grant: InboxGrant, @Res() reply: FastifyReply): void {
    this.streams.open(grant, reply);
  }

  @Get('widget.js')
  @Endpoint({ access: 'public', summary: 'Defines <notify-inbox>', produces: 'text/javascript' })
  getWidget(@Res() reply: FastifyReply): Promise<void> {
    return sendFile(reply, new URL('../../dist/inbox/widget.js', import.meta.url), {
      'content-type': 'text/javascript; charset=utf-8',
      // The script is the same for everyone, and a page needs these to load it as a module.
      'access-control-allow-origin': '*',
      'cross-origin-resource-policy': 'cross-origin',
    });
  }

  /** Answers a CORS preflight. `InboxAuthenticator` has already checked the origin. */
  @Options(['', '*'])
  @RouteConfig({ access: 'inbox' })
  @HttpCode(204)
  @ApiExcludeEndpoint()
  answerPreflight(@Res({ passthrough: true }) reply: FastifyReply): void {
    reply.headers({
      'access-control-allow-methods': 'GET, POST, PATCH',
      // Tracing libraries add headers of their own to every request.
      'access-control-allow-headers':
        reply.request.headers['access-control-request-headers'] ?? 'authorization, content-type',
      'access-control-max-age': 7200,
    });
  }
}
