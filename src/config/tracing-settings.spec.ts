import { parseSettings } from './load-settings.js';

const COLLECTOR = { OTEL_EXPORTER_OTLP_ENDPOINT: 'http://collector:4318/' };
const TRACES = 'http://collector:4318/v1/traces';

it.each([
  [{}, TRACES, false],
  [{ OTEL_SDK_DISABLED: 'TRUE' }, undefined, false],
  [{ OTEL_SDK_DISABLED: 'false' }, TRACES, false],
  [{ OTEL_TRACES_EXPORTER: ' None' }, undefined, false],
  [{ OTEL_EXPORTER_OTLP_TRACES_ENDPOINT: 'http://other/spans' }, 'http://other/spans', false],
  [{ OTEL_EXPORTER_OTLP_PROTOCOL: 'http/protobuf' }, TRACES, true],
  [
    { OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc', OTEL_EXPORTER_OTLP_TRACES_PROTOCOL: 'http/json' },
    TRACES,
    false,
  ],
  [
    { OTEL_EXPORTER_OTLP_ENDPOINT: '', OTEL_TRACES_EXPORTER: 'otlp' },
    'http://localhost:4318/v1/traces',
    false,
  ],
  [{ OTEL_EXPORTER_OTLP_ENDPOINT: '', OTEL_EXPORTER_OTLP_PROTOCOL: 'grpc' }, undefined, false],
])('follows %j', (env, url, protobuf) => {
  expect(parseSettings({ ...COLLECTOR, ...env }).tracing).toEqual({ url, protobuf, errors: [] });
});

it.each([
  ['OTEL_EXPORTER_OTLP_PROTOCOL', 'grpc', 'grpc', TRACES],
  ['OTEL_EXPORTER_OTLP_TRACES_PROTOCOL', 'grpc', 'grpc', TRACES],
  ['OTEL_TRACES_EXPORTER', 'zipkin', 'zipkin', undefined],
  ['OTEL_TRACES_EXPORTER', 'otlp, console', 'console', TRACES],
])('refuses %s=%s by name', (name, value, refused, url) => {
  expect(parseSettings({ ...COLLECTOR, [name]: value }).tracing).toEqual({
    url,
    protobuf: false,
    errors: [expect.stringContaining(`${name}=${refused} is not supported`)],
  });
});
