import type { IncomingHttpHeaders } from 'node:http';

const FORWARDING_HEADER = /^(forwarded|via|x-forwarded-.+|x-real-ip|cf-connecting-ip)$/;

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d{1,3}){3}|::1|\[::1\])$/i.test(host);
}

/**
 * With no key set, only the local user is served. Returns why this request may come from someone
 * else, or undefined if it is local.
 */
export function whyNotLocal(headers: IncomingHttpHeaders): string | undefined {
  const { host = '', origin } = headers;
  // DNS rebinding: a page can point its domain at 127.0.0.1, but Host still names that domain.
  if (!isLoopback(host.replace(/:\d+$/, ''))) return 'its Host is not this machine';
  const site = headers['sec-fetch-site'];
  if ((origin && origin !== `http://${host}`) || site === 'cross-site' || site === 'same-site') {
    return 'it comes from another web page';
  }
  if (Object.keys(headers).some((name) => FORWARDING_HEADER.test(name))) {
    return 'it came through a proxy';
  }
  return undefined;
}
