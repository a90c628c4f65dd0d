import { Body, Controller, Header, Param, Post } from '@nestjs/common';
import { ApiTags } from '@nestjs/swagger';
import type { z } from 'zod';
import { InboxTokens } from './inbox-tokens.js';
import { inboxTokenSchema, type InboxToken } from './inbox.schema.js';
import { userIdSchema } from '../notification/user.schema.js';
import { Endpoint } from '../http/endpoint.js';
import { DEFAULT_TTL_SECONDS, tokenRequestSchema } from './inbox-requests.schema.js';

@Controller('users/:id/inbox-token')
@ApiTags('Inbox')
export class InboxTokenController {
  constructor(private readonly tokens: InboxTokens) {}

  @Post()
  @Header('cache-control', 'no-store')
  @Endpoint({
    access: 'service',
    summary: "Make a token that opens one user's inbox, for their browser",
    returns: inboxTokenSchema,
  })
  createInboxToken(
    @Param('id', { schema: userIdSchema }) id: string,
    @Body({ schema: tokenRequestSchema }) request: z.output<typeof tokenRequestSchema>,
  ): InboxToken {
    return this.tokens.issue(id, request?.ttlSeconds ?? DEFAULT_TTL_SECONDS);
  }
}
