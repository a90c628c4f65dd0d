import { Injectable } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance } from 'fastify';
import { Histogram, Registry } from 'prom-client';

@Injectable()
export class HttpMetrics {
  constructor(registry: Registry, { httpAdapter }: HttpAdapterHost) {
    const duration = new Histogram({
      name: 'notify_http_request_duration_seconds',
      help: 'How long a request took to answer',
      labelNames: ['route', 'status'],
      buckets: [0.002, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 1, 5, 30],
      registers: [registry],
    });
    httpAdapter.getInstance<FastifyInstance>().addHook('onResponse', (request, reply, next) => {
      // Label by the route's pattern: callers choose the URL, so its values are unbounded.
      const { url } = request.routeOptions;
      const route = url ? `${request.method} ${url}` : 'none';
      duration.observe({ route, status: reply.statusCode }, reply.elapsedTime / 1000);
      next();
    });
  }
}
