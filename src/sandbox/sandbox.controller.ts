import { Controller, Get, Query } from '@nestjs/common';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { DEFAULT_PAGE_SIZE, pageQuerySchema } from '../http/query.schema.js';
import { SandboxRepository } from './sandbox.repository.js';
import { sandboxPageSchema, type SandboxPage } from './sandbox.schema.js';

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
    return this.sandbox.page(limit, cursor);
  }
}
