import tls from 'node:tls';
import {
  PROXY_VARIABLES,
  proxyIn,
  proxyVariable,
  usesProxy,
} from '../channels/http/proxy-settings.js';
import { FormatError, pem } from '../settings/formats.js';
import { readEnvironment } from './load-settings.js';
import { SettingsError } from './settings-error.js';
import type { Environment } from './settings-reader.js';

/** Node reads these as it starts, which is before .env is read. */
const READ_BY_NODE_AT_START = [
  'NODE_EXTRA_CA_CERTS',
  'NODE_USE_SYSTEM_CA',
  'NODE_OPTIONS',
  'SSL_CERT_FILE',
  'SSL_CERT_DIR',
];

/** The `tls` functions added in Node 22.19 and 24.5. */
interface DefaultCertificates {
  getCACertificates?(): string[];
  setDefaultCACertificates?(certificates: string[]): void;
}

/**
 * Adds .env to `process.env`, where plugins, SDKs and the HTTP agents read their own variables.
 * Returns a warning for each variable that will have no effect.
 */
export function loadEnvFile(): string[] {
  const variables = readEnvironment();
  const late = READ_BY_NODE_AT_START.filter(
    (name) => variables[name] && !process.env[name]?.trim(),
  );
  Object.assign(process.env, variables);
  return [...late.flatMap(applyAfterStartup), ...unusedProxyWarnings(process.env)];
}

/** Which proxies are in use, without their logins. Throws a `SettingsError` for an unusable one. */
export function describeProxies(env: Environment): string | undefined {
  if (!usesProxy(env)) return undefined;
  try {
    const routes = PROXY_VARIABLES.map((name) => {
      const proxy = proxyIn(name, env);
      const scheme = name === 'HTTPS_PROXY' ? 'https' : 'http';
      return `${scheme}:// calls go ${proxy ? `through ${proxy.host} (${name})` : 'direct'}`;
    });
    const exempt = proxyVariable('NO_PROXY', env);
    return `Outgoing ${routes.join(', and ')}${exempt && `; NO_PROXY is ${exempt}`}`;
  } catch (error) {
    throw new SettingsError([(error as Error).message]);
  }
}

function unusedProxyWarnings(env: Environment): string[] {
  const names = PROXY_VARIABLES.filter((name) => proxyVariable(name, env));
  if (names.length === 0 || usesProxy(env)) return [];
  return [
    `A proxy is set in ${names.join(' and ')}, but calls go direct. To use it, set NODE_USE_ENV_PROXY=1`,
  ];
}

function applyAfterStartup(name: string): string[] {
  const store = tls as DefaultCertificates;
  if (name !== 'NODE_EXTRA_CA_CERTS' || !store.setDefaultCACertificates) {
    return [
      `${name} has no effect in .env on Node ${process.versions.node}. Set it in the environment that starts the service`,
    ];
  }
  try {
    const extra = pem(process.env[name] ?? '').split(/(?=-----BEGIN)/);
    store.setDefaultCACertificates([...(store.getCACertificates?.() ?? []), ...extra]);
    return [];
  } catch (error) {
    const reason = error instanceof FormatError ? error.message : 'holds no valid certificate';
    return [`${name} ${reason}, so it has no effect`];
  }
}
