import { applyDecorators, HttpCode } from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import { ApiOperation, ApiResponse } from '@nestjs/swagger';
import type { z } from 'zod';
import type { Access } from './auth/caller.js';

interface EndpointOptions {
  access: Access;
  summary: string;
  /** 200 unless given. */
  status?: number;
  returns?: z.ZodType;
  /** Problems of its own, beyond those that any route can give. */
  problems?: Record<number, string>;
  form?: boolean;
}

/** States once who may call a route and what it answers, for the gatekeeper and for OpenAPI. */
export function Endpoint(options: EndpointOptions): MethodDecorator {
  const { access, summary, status = 200, returns, problems = {}, form } = options;
  return applyDecorators(
    RouteConfig({ access, form }),
    HttpCode(status),
    ApiOperation({
      summary,
      description: access === 'admin' ? 'Needs the admin key.' : undefined,
      security: access === 'public' ? [] : [{ key: [] }],
    }),
    ApiResponse({ status, description: 'Done', ...(returns && { standardSchema: returns }) }),
    ...Object.entries(problems).map(([code, description]) =>
      ApiResponse({ status: Number(code), description }),
    ),
  );
}
