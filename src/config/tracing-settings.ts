import type { SettingsReader } from './settings-reader.js';
import type { TracingSettings } from './settings.js';

const DEFAULT_COLLECTOR = 'http://localhost:4318';

/**
 * A platform may set `OTEL_…` for every process, so an unsupported value warns instead of failing.
 */
export function readTracing(reader: SettingsReader): TracingSettings {
  const disabled = reader.get('OTEL_SDK_DISABLED');
  const exporters = reader.get('OTEL_TRACES_EXPORTER');
  const collector = reader.get('OTEL_EXPORTER_OTLP_ENDPOINT') ?? (exporters && DEFAULT_COLLECTOR);
  const endpoint =
    reader.get('OTEL_EXPORTER_OTLP_TRACES_ENDPOINT') ??
    collector?.replace(/(\/v1\/traces)?$/, '/v1/traces');
  const general = reader.get('OTEL_EXPORTER_OTLP_PROTOCOL');
  const specific = reader.get('OTEL_EXPORTER_OTLP_TRACES_PROTOCOL');
  if (disabled) return { protobuf: false, errors: [] };

  const url = (exporters?.includes('otlp') ?? true) ? endpoint : undefined;
  const protocol = specific ?? general;
  const errors = (exporters ?? [])
    .filter((name) => name !== 'otlp' && name !== 'none')
    .map((name) => `OTEL_TRACES_EXPORTER=${name} is not supported; use otlp or none`);
  if (url && protocol && protocol !== 'http/json' && protocol !== 'http/protobuf') {
    errors.push(
      `OTEL_EXPORTER_OTLP_${specific ? 'TRACES_' : ''}PROTOCOL=${protocol} is not supported, so spans go as http/json. Use http/protobuf and the collector's HTTP port, usually 4318`,
    );
  }
  return { url, protobuf: protocol === 'http/protobuf', errors };
}
