// OpenAPI decorators for the headers, forms and responses that a route's schemas do not describe.
import { applyDecorators } from '@nestjs/common';
import { ApiBody, ApiConsumes, ApiHeader, ApiResponse } from '@nestjs/swagger';
import { z } from 'zod';
import { LIMITS } from '../notification/limits.js';
import { MAX_WAIT_SECONDS } from './headers.js';

const TEXT = { type: 'string' } as const;

export function ApiIdempotencyKey(effect: string): MethodDecorator {
  return ApiHeader({
    name: 'Idempotency-Key',
    description: `${effect}. It holds for each API key, for at least 24 hours`,
    schema: { ...TEXT, minLength: 1, maxLength: LIMITS.labelLength },
  });
}

export function ApiOriginHeaders(idempotency: string): MethodDecorator {
  return applyDecorators(
    ApiIdempotencyKey(idempotency),
    ApiHeader({
      name: 'traceparent',
      description: 'A W3C trace context for the sends to continue. Ignored if malformed',
      schema: TEXT,
    }),
  );
}

export function ApiPreferWait(answer: z.ZodType): MethodDecorator {
  const headers = {
    Location: { description: 'Where to read the notification', required: true, schema: TEXT },
    'Preference-Applied': { description: 'The wait that was granted, if any', schema: TEXT },
  };
  return applyDecorators(
    ApiHeader({
      name: 'Prefer',
      description: `\`wait=10\` holds the answer until the outcome is known, for up to that many seconds (${MAX_WAIT_SECONDS} at most)`,
      schema: TEXT,
    }),
    ApiResponse({
      status: 200,
      description: 'With Prefer: wait, it went out on at least one channel',
      standardSchema: answer,
      headers,
    }),
    ApiResponse({ status: 202, headers }),
    ApiResponse({ status: 424, headers }),
  );
}

/** A form with these fields, described by name, and maybe others. */
export function ApiForm(fields: Record<string, string>): MethodDecorator {
  const properties = Object.fromEntries(
    Object.entries(fields).map(([name, description]) => [name, { ...TEXT, description }]),
  );
  return applyDecorators(
    ApiConsumes('application/x-www-form-urlencoded'),
    ApiBody({
      required: false,
      schema: { type: 'object', properties, additionalProperties: true },
    }),
  );
}

/** A page's form is answered with a redirect, so that Back and reload do not post it again. */
export function ApiSeeOther(): MethodDecorator {
  return ApiResponse({ status: 303, description: "To the page, after its form's POST" });
}
