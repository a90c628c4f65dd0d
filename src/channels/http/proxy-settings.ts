import { BlockList, isIP } from 'node:net';

type Environment = Record<string, string | undefined>;

export const PROXY_VARIABLES = ['HTTPS_PROXY', 'HTTP_PROXY'] as const;
type ProxyVariable = (typeof PROXY_VARIABLES)[number];

/** The proxy could not be used, so the request never reached its destination. */
export class ProxyError extends Error {
  constructor(
    message: string,
    /** False if only a change to the settings or to the proxy's rules can help. */
    readonly temporary: boolean,
  ) {
    super(message);
  }
}

/** Whether proxies are enabled, by NODE_USE_ENV_PROXY or `--use-env-proxy` as in Node 24. */
export function usesProxy(env: Environment = process.env): boolean {
  const flags = [...process.execArgv, ...(env.NODE_OPTIONS?.split(/\s+/) ?? [])];
  return (
    /^\s*(1|true|yes|on)\s*$/i.test(env.NODE_USE_ENV_PROXY ?? '') ||
    flags.includes('--use-env-proxy')
  );
}

/** The lower-case name wins, as in curl and Node. */
export function proxyVariable(name: ProxyVariable | 'NO_PROXY', env: Environment): string {
  return env[name.toLowerCase()]?.trim() || env[name]?.trim() || '';
}

/**
 * Parses a proxy variable. If the value is invalid, throws a `ProxyError` that does not quote it.
 */
export function proxyIn(name: ProxyVariable, env: Environment): URL | undefined {
  const value = proxyVariable(name, env);
  if (!value) return undefined;
  const text = value.includes('://') ? value : `http://${value}`;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  // A bare # / or ? in a password ends the host early, and leaves the @ in the remainder.
  if (
    url &&
    /^https?:$/.test(url.protocol) &&
    !(url.pathname + url.search + url.hash).includes('@')
  ) {
    return url;
  }
  throw new ProxyError(
    `${name} must be an http:// or https:// URL; in a password, write # as %23, / as %2F and ? as %3F`,
    false,
  );
}

/** The proxy for a call to `target`, or undefined for a direct connection. */
export function proxyFor(target: URL, env: Environment = process.env): URL | undefined {
  if (!usesProxy(env)) return undefined;
  const exemptions = proxyVariable('NO_PROXY', env)
    .toLowerCase()
    .split(/[\s,;]+/);
  if (exemptions.some((entry) => entry && exempts(entry, target))) return undefined;
  return proxyIn(target.protocol === 'https:' ? 'HTTPS_PROXY' : 'HTTP_PROXY', env);
}

/** The host and port to connect to for a URL. */
export function addressOf({ protocol, hostname, port }: URL): { host: string; port: number } {
  return { host: unbracketed(hostname), port: Number(port) || (protocol === 'https:' ? 443 : 80) };
}

function exempts(entry: string, target: URL): boolean {
  if (entry === '*') return true;
  const { host, port } = addressOf(target);
  const [, pattern = entry, entryPort] = /^(\[.*]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (entryPort && Number(entryPort) !== port) return false;
  if (isIP(host)) return coversAddress(unbracketed(pattern), host);
  const domain = pattern.replace(/^\*?\.|\.$/g, '');
  return `.${host.replace(/\.$/, '')}`.endsWith(`.${domain}`);
}

/** `pattern` is an address, a CIDR block, or a range such as 10.0.0.1-10.0.0.9. */
function coversAddress(pattern: string, address: string): boolean {
  const family = isIP(address) === 6 ? 'ipv6' : 'ipv4';
  const [first = '', second = first] = pattern.split(/[/-]/);
  const list = new BlockList();
  try {
    if (pattern.includes('/')) list.addSubnet(first, Number.parseInt(second), family);
    else list.addRange(first, second, family);
  } catch {
    // The entry is a host name, or of the other address family.
    return false;
  }
  return list.check(address, family);
}

function unbracketed(host: string): string {
  return host.replace(/^\[|]$/g, '');
}
