import {
  createParamDecorator,
  Injectable,
  type ExecutionContext,
  type OnModuleInit,
} from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { Settings } from '../config/settings.js';
import { Authenticator } from '../http/auth/authenticator.js';
import { bearerOf } from '../http/headers.js';
import { Problem } from '../http/problem.js';
import { Clock } from '../notification/clock.js';
import { InboxTokens, type InboxGrant } from './inbox-tokens.js';

declare module 'fastify' {
  interface FastifyRequest {
    grant?: InboxGrant;
  }
}

export const CurrentGrant = createParamDecorator(
  (_data: unknown, context: ExecutionContext) =>
    context.switchToHttp().getRequest<FastifyRequest>().grant,
);

/** Checks the origin, the user's token and the user's rate limit on inbox routes. */
@Injectable()
export class InboxAuthenticator implements OnModuleInit {
  /** Requests by user. Reset each second, so that it holds only the users who are calling now. */
  private counters = { second: 0, requests: new Map<string, number>() };

  constructor(
    private readonly tokens: InboxTokens,
    private readonly settings: Settings,
    private readonly clock: Clock,
    private readonly authenticator: Authenticator,
  ) {}

  onModuleInit(): void {
    this.authenticator.checkToken = (request, reply) => this.admit(request, reply);
  }

  private admit(request: FastifyRequest, reply: FastifyReply): void {
    reply.headers({ 'cache-control': 'no-store', vary: 'origin' });
    // Set the CORS headers first, so that the page can read any error that follows.
    this.admitOrigin(request, reply);
    if (request.method === 'OPTIONS') return;
    request.grant = this.grantOf(request);
    this.spend(request.grant.userId);
  }

  private admitOrigin({ headers }: FastifyRequest, reply: FastifyReply): void {
    const { origin, host } = headers;
    if (origin === undefined) return;
    if (this.settings.inbox.origins.some((allowed) => matches(allowed, origin))) {
      reply.header('access-control-allow-origin', origin);
      reply.header('access-control-expose-headers', 'retry-after');
      return;
    }
    // Allow the service's own pages, such as the console. A proxy may rewrite Host, so the
    // browser's Sec-Fetch-Site counts too.
    const isOwn = headers['sec-fetch-site'] === 'same-origin' || origin.split('://')[1] === host;
    if (isOwn || `${this.settings.publicUrl}/`.startsWith(`${origin}/`)) return;
    throw new Problem(403, 'origin_not_allowed', `The origin ${origin} is not in INBOX_ORIGINS`);
  }

  private grantOf({ headers }: FastifyRequest): InboxGrant {
    const grant = this.tokens.read(bearerOf(headers) ?? '');
    if (!grant) {
      const detail = 'Send a token from POST /users/{id}/inbox-token as "Authorization: Bearer"';
      throw new Problem(401, 'unauthorized', detail);
    }
    if (grant.expiresAt > this.clock.now()) return grant;
    throw new Problem(401, 'token_expired', 'This token has expired; fetch a new one');
  }

  private spend(userId: string): void {
    const second = Math.floor(this.clock.now() / 1000);
    if (second !== this.counters.second) this.counters = { second, requests: new Map() };
    const made = this.counters.requests.get(userId) ?? 0;
    const { rateLimit } = this.settings.inbox;
    if (made >= rateLimit) {
      const detail = `A user may make ${rateLimit} requests a second (INBOX_RATE_LIMIT)`;
      throw new Problem(429, 'rate_limited', detail);
    }
    this.counters.requests.set(userId, made + 1);
  }
}

function matches(allowed: string, origin: string): boolean {
  const [start = '', end] = allowed.split('*');
  return end === undefined ? origin === allowed : origin.startsWith(start) && origin.endsWith(end);
}
