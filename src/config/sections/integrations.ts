import type { Definitions } from '../../settings/definition.js';
import * as formats from '../../settings/formats.js';

export const INTEGRATIONS = {
  WEBHOOK_URL: {
    format: formats.httpUrl,
    secret: true,
    help: 'Where delivery events are posted; needs `WEBHOOK_SECRET`',
  },
  WEBHOOK_SECRET: {
    format: formats.listOf(formats.webhookSecret),
    secret: true,
    help: 'Signs the events: `whsec_` and base64, as from `echo "whsec_$(openssl rand -base64 32)"`. Give several, comma-separated, to rotate',
  },
  WEBHOOK_BACKLOG_LIMIT: {
    format: formats.count,
    default: '1000000',
    help: 'Events that may wait for `WEBHOOK_URL`. Beyond it the oldest are dropped',
  },
  TRANSPORT_URL: {
    format: formats.url('tcp', 'nats', 'amqp', 'amqps'),
    secret: true,
    help: 'Also takes requests over `tcp://`, `nats://`, `amqp://` or `amqps://`',
  },
  OTEL_EXPORTER_OTLP_ENDPOINT: {
    format: formats.baseUrl,
    help: 'Your OpenTelemetry collector, for traces',
  },
  OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: {
    format: formats.httpUrl,
    help: 'The whole URL for traces, in place of `/v1/traces` on that collector',
  },
  OTEL_EXPORTER_OTLP_PROTOCOL: {
    format: formats.lowerCase,
    help: '`http/protobuf`, or else `http/json`. gRPC is not supported',
  },
  OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: {
    format: formats.lowerCase,
    help: 'The same, and it wins',
  },
  OTEL_TRACES_EXPORTER: {
    format: formats.listOf(formats.lowerCase),
    help: '`none` turns tracing off. `otlp` turns it on, by default to `http://localhost:4318`',
  },
  OTEL_SDK_DISABLED: { format: formats.boolean, help: '`true` turns tracing off' },
} satisfies Definitions;
