// The built service behind Debian's tinyproxy.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startApnsFake } from '../fakes/apns.js';
import { loopbackCertificate } from '../fakes/certificate.js';
import { MAIL_APIS } from '../fakes/mail-apis/index.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { email, sms } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { startReceiver } from '../support/providers.js';
import { folderWith } from '../support/run.js';
import { until } from '../support/until.js';
import { freePorts, serverFolder, startDaemon } from './daemon.js';

async function startProxy() {
  const folder = serverFolder();
  const [port] = await freePorts(1);
  const config = join(folder, 'tinyproxy.conf');
  const lines = [
    `Port ${port}`,
    'Listen 127.0.0.1',
    'BasicAuth shop secret',
    `LogFile "${folder}/log"`,
    'LogLevel Connect',
  ];
  writeFileSync(config, `${lines.join('\n')}\n`);
  const { log } = await closing(startDaemon(['tinyproxy', '-d', '-c', config], { folder, port }));
  return {
    url: `http://shop:secret@127.0.0.1:${port}`,
    carried: (url) => new RegExp(`Request .*:${new URL(url).port}\\b`).test(log()),
  };
}

/** Starts the service with these variables in its .env file. */
async function launchWith(settings, dotEnv) {
  const lines = Object.entries(dotEnv).map(([name, value]) => `${name}=${value}\n`);
  const cwd = folderWith({ '.env': lines.join(''), 'ca.pem': loopbackCertificate().cert });
  const { url } = await emptyDatabase('sqlite');
  return launch(
    { ...settings, DATABASE_URL: url, NODE_EXTRA_CA_CERTS: join(cwd, 'ca.pem') },
    { cwd },
  );
}

it('carries mail, SMS, APNs and webhooks', async () => {
  const proxy = await startProxy();
  const resend = await closing(MAIL_APIS.resend());
  const twilio = await closing(startTwilioFake());
  const apns = await closing(startApnsFake({ tls: loopbackCertificate() }));
  const receiver = await startReceiver();
  const api = await launchWith(
    {
      ...resend.settings,
      ...twilio.settings,
      ...apns.env,
      EMAIL_FROM: 'shop@example.com',
      WEBHOOK_URL: receiver.url,
      WEBHOOK_SECRET: `whsec_${Buffer.alloc(32).toString('base64')}`,
    },
    { NODE_USE_ENV_PROXY: 1, HTTP_PROXY: proxy.url, HTTPS_PROXY: proxy.url },
  );

  for (const request of [
    email(),
    sms(),
    email({ method: 'push', user: { devices: [apns.device()] } }),
  ]) {
    expect((await api.send(request)).status).toBe('sent');
  }
  await until(() => receiver.requests.length > 0);
  const urls = [resend.url, twilio.settings.TWILIO_BASE_URL, apns.env.APNS_BASE_URL, receiver.url];
  expect(urls.filter((url) => !proxy.carried(url))).toEqual([]);
  expect(api.output()).not.toContain('secret@');
});

it.each([
  ['NO_PROXY names the host', { NODE_USE_ENV_PROXY: 1, NO_PROXY: '127.0.0.1' }, 'NO_PROXY is'],
  ['the proxy is not switched on', {}, 'set NODE_USE_ENV_PROXY=1'],
])('calls direct, and says so, when %s', async (_, variables, logged) => {
  const proxy = await startProxy();
  const twilio = await closing(startTwilioFake());
  const api = await launchWith(twilio.settings, { HTTP_PROXY: proxy.url, ...variables });

  expect((await api.send(sms())).status).toBe('sent');
  expect(proxy.carried(twilio.settings.TWILIO_BASE_URL)).toBe(false);
  expect(api.output()).toContain(logged);
});
