import { vendorsOf } from '../accounts.js';
import { withReporting } from './reporting.js';
import { resolveRelay } from './smtp/relay.js';
import { EMAIL_VENDORS } from './vendors.js';

const HOOKS = {
  ses: { topicArn: 'arn', configurationSet: 'events' },
  sendgrid: { webhookPublicKey: 'key' },
  postmark: { webhookSecret: 'secret' },
  mailgun: { webhookSigningKey: 'key' },
  resend: { webhookSecret: 'secret' },
};

/** Sends through each of these hosts, to a provider that only notes the headers. */
function through(hosts, hooks, { headers = {}, sensitive = false } = {}) {
  const channels = { email: { smtp: hosts.map((host) => ({ host })), ...hooks } };
  const relays = channels.email.smtp.map(resolveRelay);
  const chain = relays.map(({ name }) => ({
    name,
    send: async (email) => ({ headers: email.headers }),
  }));
  const providers = withReporting(
    chain,
    relays,
    vendorsOf('email', EMAIL_VENDORS, channels),
    channels,
  );
  return Promise.all(
    providers.map((each) => each.send({ headers }, { deliveryId: 'd-1', sensitive })),
  );
}

it.each([
  ['ses', 'email-smtp.eu-west-1.amazonaws.com'],
  ['sendgrid', 'SMTP.sendgrid.net'],
  ['postmark', 'smtp.postmarkapp.com'],
  ['mailgun', 'smtp.eu.mailgun.org'],
  ['resend', 'smtp.resend.com'],
])("%s's own relay gets our id and will report, unlike its backup", async (name, host) => {
  const [own, backup] = await through([host, 'relay.invalid'], { [name]: HOOKS[name] });
  expect(own).toMatchObject({ awaitsReceipt: true, mayBounce: true });
  expect(Object.values(own.headers).join()).toContain('d-1');
  expect(backup).toEqual({ headers: {}, mayBounce: true });
  expect(await through([host], {})).toEqual([{ headers: {}, mayBounce: true }]);
});

it('a relay that may forward to a vendor gets our id, but no receipt is waited for', async () => {
  const results = await through(['relay.invalid'], { resend: HOOKS.resend }, { sensitive: true });
  expect(results).toEqual([{ headers: { 'X-Notify-Delivery': 'd-1' }, mayBounce: true }]);
});

it('sensitive mail is not kept for a bounce that nothing is set up to report', async () => {
  expect(await through(['relay.invalid'], {}, { sensitive: true })).toEqual([{ headers: {} }]);
});

it("a caller's tags stay beside our id, and cannot replace it", async () => {
  const headers = {
    'x-ses-message-tags': 'team=a, notify_delivery=other',
    'x-ses-configuration-set': 'other',
    'x-mailgun-variables': '{"name":"Zoë","notify_delivery":"other"}',
    'x-pm-metadata-NOTIFY_DELIVERY': 'other',
  };
  const { ses, mailgun, postmark } = HOOKS;
  const [result] = await through(['relay.invalid'], { ses, mailgun, postmark }, { headers });
  expect(result.headers).toEqual({
    'X-SES-MESSAGE-TAGS': 'team=a, notify_delivery=d-1',
    'X-SES-CONFIGURATION-SET': 'events',
    'X-Mailgun-Variables': '{ "name": "Zo\\u00eb", "notify_delivery": "d-1" }',
    'X-PM-Metadata-notify_delivery': 'd-1',
  });
});
