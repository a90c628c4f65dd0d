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
  /** The media type of an answer that is text, not JSON. */
  produces?: string;
  /** Error responses specific to this route, by status. */
  problems?: Record<number, string>;
  /** True for a route that changes nothing although its method is not GET. */
  readOnly?: boolean;
  form?: boolean;
  /** The body is handed over as a Buffer, of at most this size. */
  rawBytes?: number;
}

const SECURITY: Record<Access, Record<string, string[]>[]> = {
  public: [],
  inbox: [{ inboxToken: [] }],
  sender: [{ sendOnlyKey: [] }, { serviceKey: [] }, { adminKey: [] }],
  service: [{ serviceKey: [] }, { adminKey: [] }],
  admin: [{ adminKey: [] }],
};

const SUCCESS: Record<number, string> = { 201: 'Created', 202: 'Stored, and under way' };

/** States once who may call a route and what it answers, for the authenticator and for OpenAPI. */
export function Endpoint(options: EndpointOptions): MethodDecorator {
  const {
    access,
    summary,
    status = 200,
    returns,
    produces,
    problems = {},
    readOnly,
    form,
    rawBytes,
  } = options;
  return applyDecorators(
    RouteConfig({ access, readOnly, form, rawBytes }),
    HttpCode(status),
    ApiOperation({
      summary,
      description: access === 'admin' ? 'Needs the admin key.' : undefined,
      security: SECURITY[access],
    }),
    ApiResponse({
      status,
      description: SUCCESS[status] ?? 'Done',
      ...(returns && { standardSchema: returns }),
      ...(produces && { content: textContent(produces) }),
    }),
    ...Object.entries(problems).map(([code, description]) =>
      ApiResponse({ status: Number(code), description }),
    ),
  );
}

export function textContent(mediaType: string) {
  return { [mediaType]: { schema: { type: 'string' } } };
}
