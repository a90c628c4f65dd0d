import { Controller, Get, Query } from '@nestjs/common';
import type { z } from 'zod';
import { LIMITS } from '../notification/limits.js';
import { SandboxRepository, type CaughtMessage } from './sandbox.repository.js';
import { Endpoint } from '../http/endpoint.js';
import { DEFAULT_PAGE_SIZE, pageQuerySchema } from '../http/requests.schema.js';
import { sandboxPageSchema, type SandboxPage } from '../http/responses.schema.js';

@Controller('sandbox/messages')
export class SandboxController {
  constructor(private readonly sandbox: SandboxRepository) {}

  @Get()
  @Endpoint({
    access: 'admin',
    summary: 'List what the sandbox caught, newest first',
    returns: sandboxPageSchema,
  })
  async listSandboxMessages(
    @Query({ schema: pageQuerySchema }) query: z.output<typeof pageQuerySchema>,
  ): Promise<SandboxPage> {
    const { limit = DEFAULT_PAGE_SIZE, cursor } = query;
    const items: CaughtMessage[] = [];
    let bytes = 0;
    for await (const json of this.sandbox.newest(cursor)) {
      const full = items.length === limit || bytes > LIMITS.pageBytes;
      if (full) return { items, nextCursor: items.at(-1)?.id ?? null };
      items.push(JSON.parse(json) as CaughtMessage);
      bytes += json.length;
    }
    return { items, nextCursor: null };
  }
}
