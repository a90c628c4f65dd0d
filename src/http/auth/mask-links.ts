import type { FastifyInstance } from 'fastify';

/** A link's route and token, also where a template has escaped the slash for a URL or for HTML. */
const SIGNED_LINK = /((?:unsubscribe|preferences)(?:\\*\/|%(?:25)*2F|&#x2F;|&#47;))[\w-]{38,}/gi;

/** Masks signed links for read-only keys, since such a link can change a person's preferences. */
export function maskLinksForReaders(fastify: FastifyInstance): void {
  fastify.addHook('onSend', ({ caller }, _reply, payload, next) => {
    const mustMask = caller?.role === 'reader' && typeof payload === 'string';
    next(null, mustMask ? payload.replace(SIGNED_LINK, '$1masked') : payload);
  });
}
