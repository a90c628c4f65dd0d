import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';

/** The path under which a proxy shows the service, or '' at the root. */
export function publicPathOf(publicUrl?: string): string {
  return publicUrl ? new URL(publicUrl).pathname.replace(/\/$/, '') : '';
}

/** Adds the public path to each `Location` header, which routes write from the service's root. */
export function prefixLocations(fastify: FastifyInstance, publicPath: string): void {
  fastify.addHook('onSend', (_request, reply, _payload, next) => {
    const location = reply.getHeader('location');
    if (typeof location === 'string' && location.startsWith('/')) {
      reply.header('location', publicPath + location);
    }
    next();
  });
}

/**
 * Strips the public path from a URL that came from a `Location` header, for callers that bypass the
 * proxy. Other URLs are left alone, since a public path such as `/notify` is also the start of the
 * service's own routes.
 */
export function withoutPublicPath({ url = '/' }: IncomingMessage, publicPath: string): string {
  const remainder = url.startsWith(publicPath) ? url.slice(publicPath.length) : '';
  return /^\/(notifications|broadcasts)\/[\da-f]{8}-/.test(remainder) ? remainder : url;
}
