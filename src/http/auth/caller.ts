import { createParamDecorator, type ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';

/**
 * The lowest role that may call a route. `sender` routes touch only the caller's own records.
 * `inbox` routes take a user's token, and no key.
 */
export type Access = 'public' | 'inbox' | 'sender' | 'service' | 'admin';

/** `reader` is outside the hierarchy: it sees what the admin sees, and changes nothing. */
export type Role = 'sender' | 'service' | 'admin' | 'reader';

export interface Caller {
  /** The key's name, which owns the notifications and idempotency keys sent with that key. */
  name: string;
  role: Role;
}

/** The name cannot collide with one in API_KEYS, where none may begin with "@". */
export const ADMIN: Caller = { name: '@admin', role: 'admin' };

/** The one service whose records this caller may see, or undefined if it may see them all. */
export function confinedTo({ name, role }: Caller): string | undefined {
  return role === 'admin' || role === 'reader' ? undefined : name;
}

export function maySee(caller: Caller, { owner }: { owner: string }): boolean {
  return (confinedTo(caller) ?? owner) === owner;
}

declare module 'fastify' {
  interface FastifyRequest {
    caller?: Caller;
  }
  interface FastifyContextConfig {
    access?: Access;
    /** True for a route that changes nothing although its method is not GET. */
    readOnly?: boolean;
    /** The body is a form, not JSON. */
    form?: boolean;
    /** The body is handed over as a Buffer, of at most this size. */
    rawBytes?: number;
  }
}

export const CurrentCaller = createParamDecorator(
  (_data: unknown, context: ExecutionContext) =>
    context.switchToHttp().getRequest<FastifyRequest>().caller,
);
