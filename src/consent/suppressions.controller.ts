import { Body, Controller, Delete, Get, Post, Query, Req } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { z } from 'zod';
import { Endpoint } from '../http/endpoint.js';
import { decodeCursor, encodeCursor, invalidCursor, pageOf } from '../http/paging.js';
import { orNotFound } from '../http/problem.js';
import { DEFAULT_PAGE_SIZE } from '../http/query.schema.js';
import { iso } from '../notification/clock.js';
import { parseInput } from '../notification/fields.schema.js';
import { StrategyRegistry } from '../notification/strategy-registry.js';
import type { SuppressionGroup, Suppression, SuppressionKey } from '../storage/suppression.js';
import {
  liftQuerySchema,
  liftSchema,
  newSuppressionSchema,
  suppressionKeySchema,
  suppressionPageSchema,
  suppressionQuerySchema,
  suppressionSchema,
  type SuppressionPage,
  type SuppressionView,
} from './suppression.schema.js';
import { SuppressionService } from './suppression.service.js';

@Controller('suppressions')
export class SuppressionsController {
  constructor(
    private readonly suppressions: SuppressionService,
    private readonly strategies: StrategyRegistry,
  ) {}

  @Get()
  @Endpoint({
    access: 'admin',
    summary: 'List the addresses that are not sent to, and why',
    returns: suppressionPageSchema,
  })
  async listSuppressions(
    @Query({ schema: suppressionQuerySchema }) query: z.output<typeof suppressionQuerySchema>,
  ): Promise<SuppressionPage> {
    const { limit = DEFAULT_PAGE_SIZE, cursor, address, method, category } = query;
    const found = await this.suppressions.list({
      method,
      category,
      address: address && (await this.strategies.storedAddress(address, method)),
      after: cursor ? fromCursor(cursor) : undefined,
      limit: limit + 1,
    });
    const { items, nextCursor } = pageOf(found, limit, ([last]) => toCursor(last));
    return { items: items.map(view), nextCursor };
  }

  @Post()
  @Endpoint({
    access: 'admin',
    summary: 'Stop sending to an address',
    status: 201,
    returns: suppressionSchema,
  })
  async addSuppression(
    @Body({ schema: newSuppressionSchema })
    { reason, ...key }: z.output<typeof newSuppressionSchema>,
  ): Promise<SuppressionView> {
    return view(await this.suppressions.add(key, reason));
  }

  @Delete()
  @Endpoint({
    access: 'admin',
    summary: 'Lift a suppression, named by method and address in the query or the body',
    status: 204,
    problems: { 404: 'There is no such suppression' },
  })
  async liftSuppression(
    @Query({ schema: liftQuerySchema }) query: z.output<typeof liftQuerySchema>,
    @Req() { body }: FastifyRequest,
  ): Promise<void> {
    const { source, ...key } = parseInput(liftSchema, body ?? query);
    orNotFound(await this.suppressions.lift(key, source), 'suppression');
  }
}

function view([first, ...others]: SuppressionGroup): SuppressionView {
  const { method, address, category = null } = first;
  return { method, address, category, ...sourceView(first), others: others.map(sourceView) };
}

function sourceView({ reason, source, createdAt, expiresAt }: Suppression) {
  return {
    reason,
    source,
    createdAt: iso(createdAt),
    expiresAt: expiresAt ? iso(expiresAt) : null,
  };
}

function toCursor({ method, address, category }: SuppressionKey): string {
  return encodeCursor(JSON.stringify({ method, address, category }));
}

function fromCursor(cursor: string): SuppressionKey {
  try {
    return suppressionKeySchema.parse(JSON.parse(decodeCursor(cursor)));
  } catch {
    throw invalidCursor();
  }
}
