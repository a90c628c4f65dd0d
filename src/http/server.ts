import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { Socket } from 'node:net';
import { Logger } from '@nestjs/common';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { LIMITS } from '../notification/limits.js';
import { Authenticator } from './auth/authenticator.js';
import { maskLinksForReaders } from './auth/mask-links.js';
import { Problem } from './problem.js';
import { BodyReader } from './body-reader.js';
import { PROBLEM_TYPE, ProblemFilter, sendProblem } from './problem.filter.js';
import { prefixLocations, publicPathOf, withoutPublicPath } from './public-path.js';
import { SchemaPipe } from './schema.pipe.js';

/** How long a client may leave its answer unread, which keeps that answer in memory. */
const IDLE_TIMEOUT_MS = 60_000;
/** How long requests that are still open get, once the sends have drained. */
const CLOSING_GRACE_MS = 5000;

export function createAdapter(publicUrl?: string): FastifyAdapter {
  const publicPath = publicPathOf(publicUrl);
  const adapter = new FastifyAdapter({
    ...(publicPath && {
      rewriteUrl: (request: IncomingMessage) => withoutPublicPath(request, publicPath),
    }),
    skipMiddie: true,
    genReqId: requestIdOf,
    requestIdHeader: false,
    connectionTimeout: IDLE_TIMEOUT_MS,
    requestTimeout: LIMITS.requestSeconds * 1000,
    http: { headersTimeout: LIMITS.headerSeconds * 1000, connectionsCheckingInterval: 1000 },
    routerOptions: { maxParamLength: 8192 },
    // A request that arrives during shutdown is still stored, so it is answered as usual.
    return503OnClosing: false,
    frameworkErrors: (error: Error, _request: FastifyRequest, reply: FastifyReply) =>
      sendProblem(reply, error),
    clientErrorHandler: refuseConnection,
  });
  if (publicPath) prefixLocations(adapter.getInstance<FastifyInstance>(), publicPath);
  return adapter;
}

/** Sets up authentication, body limits, validation, problem details and logging for all routes. */
export function configureHttp(app: NestFastifyApplication): void {
  app.useGlobalPipes(new SchemaPipe()).useGlobalFilters(new ProblemFilter());
  const fastify = app.getHttpAdapter().getInstance() as FastifyInstance;
  const authenticator = app.get(Authenticator);
  const bodies = new BodyReader();
  const logger = new Logger('Http');
  let closing = false;

  fastify.decorateRequest('caller').decorateRequest('grant');
  maskLinksForReaders(fastify);
  fastify.removeAllContentTypeParsers();
  fastify.addContentTypeParser('*', (request: FastifyRequest, stream: IncomingMessage) =>
    bodies.read(request, stream),
  );

  fastify.addHook('onRequest', (request, reply, next) => {
    const startedAt = performance.now();
    reply.headers({ 'x-request-id': request.id, 'x-content-type-options': 'nosniff' });
    // Time out only once the response has begun. Before that the delay is the server's, and hanging
    // up would hide from the client what was stored.
    reply.raw.on('timeout', () => reply.raw.headersSent && reply.raw.destroy());
    reply.raw.on('close', () => {
      bodies.release(request);
      // `server.close()` would keep waiting for a connection that became idle after the call.
      if (closing) fastify.server.closeIdleConnections();
      // Log the route's pattern, never the URL, which can hold an address or a token.
      const route = request.routeOptions.url;
      logger[isRoutine(request, reply.statusCode) ? 'debug' : 'log']('Request', {
        requestId: request.id,
        method: request.method,
        route,
        status: reply.statusCode,
        caller: request.caller?.name,
        ms: Math.round(performance.now() - startedAt),
      });
    });
    authenticator.admit(request, reply).then(
      () => next(),
      (error: unknown) => sendProblem(reply, error),
    );
  });
  fastify.addHook('preClose', (next) => {
    closing = true;
    // Node stops timing slow clients when it begins to close, and would wait for them for ever.
    setTimeout(() => fastify.server.closeAllConnections(), CLOSING_GRACE_MS).unref();
    next();
  });
}

/**
 * Routine requests (probes, preflights, polling) log at debug level, or they would flood the log.
 */
function isRoutine({ method }: FastifyRequest, status: number): boolean {
  return (method === 'GET' || method === 'OPTIONS') && status < 400;
}

function requestIdOf({ headers }: IncomingMessage): string {
  const header = headers['x-request-id'];
  return typeof header === 'string' && /^[\w.:=/+-]{1,128}$/.test(header) ? header : randomUUID();
}

/** Answers a client that fails before routing: too slow, headers too large, or not HTTP. */
function refuseConnection({ code }: { code?: string }, socket: Socket): void {
  const { headerSeconds, requestSeconds } = LIMITS;
  const problem =
    code === 'ERR_HTTP_REQUEST_TIMEOUT'
      ? Problem.plain(
          408,
          `Send the headers within ${headerSeconds} s and the body within ${requestSeconds} s`,
        )
      : code === 'HPE_HEADER_OVERFLOW'
        ? Problem.plain(431, 'The URL and headers may be 16 KiB together')
        : Problem.plain(400, 'This is not a valid HTTP request');
  const body = JSON.stringify(problem);
  const head = [
    `HTTP/1.1 ${problem.status} ${problem.toJSON().title}`,
    `Content-Type: ${PROBLEM_TYPE}`,
    `Content-Length: ${body.length}`,
    'Connection: close',
  ];
  if (socket.writable) socket.write(`${head.join('\r\n')}\r\n\r\n${body}`);
  socket.destroy();
}
