import { readFileSync } from 'node:fs';
import { Logger } from '@nestjs/common';
import { OTLPTraceExporter as JsonExporter } from '@opentelemetry/exporter-trace-otlp-http';
import { OTLPTraceExporter as ProtobufExporter } from '@opentelemetry/exporter-trace-otlp-proto';
import { detectResources, envDetector, resourceFromAttributes } from '@opentelemetry/resources';
import {
  BatchSpanProcessor,
  NodeTracerProvider,
  type IdGenerator,
  type SpanExporter,
} from '@opentelemetry/sdk-trace-node';
import { HttpAgent, HttpsAgent } from '../../channels/http/agents.js';
import { proxyFor } from '../../channels/http/proxy-settings.js';

/** One commit can end thousands of spans at once, and the SDK drops those past 2,048. */
const MAX_WAITING_SPANS = 16_384;

export interface Collector {
  url: string;
  protobuf: boolean;
}

/** The provider is not registered globally, so it cannot disturb a plugin's or a preloaded SDK. */
export function createTracerProvider({ url, protobuf }: Collector, idGenerator: IdGenerator) {
  const maxQueueSize = Number(process.env.OTEL_BSP_MAX_QUEUE_SIZE) || MAX_WAITING_SPANS;
  const options = { url, httpAgentOptions: proxyFor(new URL(url)) && proxyAgent };
  const exporter = reportingOutages(
    protobuf ? new ProtobufExporter(options) : new JsonExporter(options),
  );
  return new NodeTracerProvider({
    idGenerator,
    resource: resourceFromAttributes({ 'service.name': 'nest-notify' }).merge(
      detectResources({ detectors: [envDetector] }),
    ),
    spanProcessors: [new BatchSpanProcessor(exporter, { maxQueueSize })],
  });
}

/** Given an agent, the SDK no longer reads its certificate variables, so they are read here. */
function proxyAgent(protocol: string) {
  if (protocol === 'http:') return new HttpAgent({ keepAlive: true });
  return new HttpsAgent({
    keepAlive: true,
    ca: fileNamedBy('CERTIFICATE'),
    cert: fileNamedBy('CLIENT_CERTIFICATE'),
    key: fileNamedBy('CLIENT_KEY'),
  });
}

function fileNamedBy(suffix: string): Buffer | undefined {
  const { env } = process;
  const path = env[`OTEL_EXPORTER_OTLP_TRACES_${suffix}`] || env[`OTEL_EXPORTER_OTLP_${suffix}`];
  return path ? readFileSync(path) : undefined;
}

/** Logs a warning once for each collector outage, since the SDK drops spans silently. */
function reportingOutages(exporter: SpanExporter): SpanExporter {
  const logger = new Logger('Tracing');
  let failing = false;
  return {
    shutdown: () => exporter.shutdown(),
    export: (spans, done) =>
      exporter.export(spans, (result) => {
        const { error } = result;
        if (error && !failing) {
          logger.warn(`Spans do not reach OTEL_EXPORTER_OTLP_ENDPOINT: ${error.message}`);
        }
        failing = Boolean(error);
        done(result);
      }),
  };
}
