import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';

/** Who may call a route. `service` lets the admin key in too. */
export type Access = 'public' | 'service' | 'admin';

export interface Caller {
  /** The key's name. It owns the notifications and idempotency keys that come with it. */
  name: string;
  admin: boolean;
}

/** No name in API_KEYS can begin with "@". */
export const ADMIN: Caller = { name: '@admin', admin: true };

declare module 'fastify' {
  interface FastifyRequest {
    caller?: Caller;
  }
  interface FastifyContextConfig {
    access?: Access;
    /** The body is a form, not JSON. */
    form?: boolean;
  }
}

export const CurrentCaller = createParamDecorator(
  (_data: unknown, context: ExecutionContext) =>
    context.switchToHttp().getRequest<FastifyRequest>().caller,
);
