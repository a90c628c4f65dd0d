import { AllowedHosts } from './allowed-hosts.js';

describe('AllowedHosts', () => {
  const listed = new AllowedHosts([
    'Push.example.com',
    '*.example.net',
    'ports.example.com:8443',
    '127.0.0.1:9000',
    'localhost',
  ]);

  it.each([
    'https://push.example.com/a',
    'https://PUSH.example.com:443/a',
    'https://a.b.example.net/a',
    'https://ports.example.com:8443/a',
    'http://127.0.0.1:9000/a',
    'http://localhost:1234/a',
  ])('allows %s', (endpoint) => {
    expect(listed.problemWith(endpoint)).toBeUndefined();
  });

  it.each([
    'http://push.example.com/secret',
    'https://push.example.com:8443/secret',
    'https://push.example.com.example.org/secret',
    'https://push.example.com@example.org/secret',
    'https://user:secret@push.example.com/',
    'https://example.org/push.example.com/secret',
    'https://example.net/secret',
    'https://badexample.net/secret',
    'https://ports.example.com/secret',
    'http://127.0.0.1:9001/secret',
    'ftp://localhost/secret',
    'push.example.com/secret',
  ])('objects to %s without repeating it', (endpoint) => {
    expect(listed.problemWith(endpoint)).toEqual(expect.not.stringContaining('secret'));
    expect(listed.problemWith(endpoint)).toBeDefined();
  });

  it.each([
    'fcm.googleapis.com',
    'updates.push.services.mozilla.com',
    'web.push.apple.com',
    'db5.notify.windows.com',
  ])('knows %s until a list replaces the default', (host) => {
    expect(new AllowedHosts().problemWith(`https://${host}/a`)).toBeUndefined();
    expect(listed.problemWith(`https://${host}/a`)).toContain('WEB_PUSH_ALLOWED_HOSTS');
  });

  it('allows loopback only when it is named in full', () => {
    expect(new AllowedHosts().problemWith('https://localhost/a')).toBeDefined();
    expect(new AllowedHosts(['*.0.0.1']).problemWith('https://127.0.0.1/a')).toBeDefined();
  });
});
