import { Injectable } from '@nestjs/common';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { bearerOf } from '../headers.js';
import { Problem } from '../problem.js';
import { ADMIN, type Access, type Caller } from './caller.js';
import { KeyRing } from './key-ring.js';
import { whyNotLocal } from './local-request.js';
import { authorize } from './permissions.js';
import { RateLimiter } from './rate-limiter.js';

/** Swagger adds these routes, so they cannot declare an access level with `@Endpoint`. */
const PUBLIC_PAGES = /^\/(docs(\/|$)|openapi\.json$)/;

/**
 * Authenticates, authorizes and rate-limits each request. Runs as a Fastify hook, not a Nest guard,
 * so that the body of an unauthenticated request is never read.
 */
@Injectable()
export class Authenticator {
  /** Checks the routes that take a user's token in place of a key. Set by `InboxAuthenticator`. */
  checkToken?: (request: FastifyRequest, reply: FastifyReply) => void;

  constructor(
    private readonly keys: KeyRing,
    private readonly limiter: RateLimiter,
  ) {}

  async admit(request: FastifyRequest, reply: FastifyReply): Promise<void> {
    const access = accessTo(request);
    if (access === 'public') return;
    if (access === 'inbox') {
      if (!this.checkToken) throw Problem.notFound('inbox');
      return this.checkToken(request, reply);
    }
    const caller = (request.caller = await this.identify(request));
    authorize(caller, access, isReadOnly(request));
    this.limiter.spend(caller);
  }

  private async identify({ headers }: FastifyRequest): Promise<Caller> {
    if (this.keys.open) {
      const reason = whyNotLocal(headers);
      if (!reason) return ADMIN;
      const detail = `With no key set only the local user is served, and ${reason}. Set API_KEYS or ADMIN_KEY`;
      throw new Problem(403, 'local_only', detail);
    }
    const secret = bearerOf(headers);
    const caller = secret && (await this.keys.identify(secret));
    if (caller) return caller;
    const detail = secret ? 'This key is not known' : 'Send a key as "Authorization: Bearer <key>"';
    throw new Problem(401, 'unauthorized', detail);
  }
}

function isReadOnly({ method, routeOptions }: FastifyRequest): boolean {
  return method === 'GET' || method === 'HEAD' || routeOptions.config.readOnly === true;
}

/** A route that declares no access level needs the admin key. */
function accessTo({
  routeOptions: { config, url },
  method,
  url: requestedUrl,
}: FastifyRequest): Access {
  if (url === undefined)
    throw new Problem(404, 'not_found', `There is no route ${method} ${requestedUrl}`);
  return config.access ?? (PUBLIC_PAGES.test(url) ? 'public' : 'admin');
}
