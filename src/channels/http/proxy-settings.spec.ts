import { proxyFor } from './proxy-settings.js';

const ON = {
  NODE_USE_ENV_PROXY: '1',
  HTTPS_PROXY: 'http://secure:1',
  HTTP_PROXY: 'http://plain:2',
};
const routeOf = (url, env) => proxyFor(new URL(url), { ...ON, ...env })?.origin ?? 'direct';

it.each([
  ['https://a.test', {}, 'http://secure:1'],
  ['http://a.test', {}, 'http://plain:2'],
  ['http://a.test', { HTTP_PROXY: '' }, 'direct'],
  ['https://a.test', { NODE_USE_ENV_PROXY: '' }, 'direct'],
  ['https://a.test', { NODE_USE_ENV_PROXY: '0' }, 'direct'],
  [
    'https://a.test',
    { NODE_USE_ENV_PROXY: '', NODE_OPTIONS: '--use-env-proxy' },
    'http://secure:1',
  ],
  ['https://a.test', { https_proxy: 'http://lower:3' }, 'http://lower:3'],
  ['https://a.test', { HTTPS_PROXY: ' bare:3128 ' }, 'http://bare:3128'],
])('a call to %s with %j goes to %s', (url, env, route) => {
  expect(routeOf(url, env)).toBe(route);
});

it.each([
  ['*', 'https://a.test', true],
  ['b.test, A.Test', 'https://a.test', true],
  ['a.test', 'https://api.a.test', true],
  ['.a.test', 'https://a.test', true],
  ['*.a.test', 'https://api.a.test', true],
  ['a.test', 'https://nota.test', false],
  ['a.test:443', 'https://a.test', true],
  ['a.test:8443', 'https://a.test', false],
  ['127.0.0.1:81', 'http://127.0.0.1:81', true],
  ['0.0.1', 'http://127.0.0.1', false],
  ['192.0.2.0/24', 'http://192.0.2.7', true],
  ['192.0.2.0/30', 'http://192.0.2.7', false],
  ['192.0.2.0/', 'http://127.0.0.1', false],
  ['192.0.2.1-192.0.2.9', 'http://192.0.2.7', true],
  ['::1', 'http://[::1]:81', true],
  ['[::1]:81', 'http://[::1]:81', true],
  [',', 'https://a.test', false],
])('NO_PROXY=%s exempts %s: %s', (NO_PROXY, url, exempt) => {
  expect(routeOf(url, { NO_PROXY }) === 'direct').toBe(exempt);
});

it.each(['socks5://user:hunter2@proxy:1080', 'http://user:12#hunter2@proxy', 'http://hunter2:x'])(
  'refuses the proxy %s without quoting it',
  (HTTPS_PROXY) => {
    expect(() => routeOf('https://a.test', { HTTPS_PROXY })).toThrow(
      /^HTTPS_PROXY must(?!.*hunter2)/,
    );
  },
);
