import type { FastifyInstance } from 'fastify';

/** A link's route and token, also where a template has escaped the slash for a URL or for HTML. */
const SIGNED_LINK = /((?:unsubscribe|preferences)(?:\\*\/|%(?:25)*2F|&#x2F;|&#47;))[\w-]{38,}/gi;

/** Whoever has a signed link can change a person's choices, which a read-only key must not. */
export function maskLinksForReaders(fastify: FastifyInstance): void {
  fastify.addHook('onSend', ({ caller }, _reply, payload, next) => {
    const mustMask = caller?.role === 'reader' && typeof payload === 'string';
    next(null, mustMask ? payload.replace(SIGNED_LINK, '$1masked') : payload);
  });
}
