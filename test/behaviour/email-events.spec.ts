import { MAIL_APIS } from '../fakes/mail-apis/index.js';
import { readMime } from '../fakes/mail-apis/server.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { ADA, email, outcomesOf, statusesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { inboxOf } from '../support/inbox.js';
import { gate, inTurn, PUBLIC_URL } from '../support/providers.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR_MS = 3_600_000;
const CC = 'bo@example.com';
let people = 0;

/** Someone new, so that the cases of one test can share a service. */
function toSomeone(extra = {}) {
  return email({ user: { ...ADA, email: `person${++people}@example.com` }, ...extra });
}

async function serviceWith(name, env = (_fake) => ({})) {
  const fake = await closing(MAIL_APIS[name]());
  const api = await service({
    EMAIL_FROM: 'shop@example.com',
    PUBLIC_URL,
    ...fake.settings,
    ...fake.hookSettings,
    ...env(fake),
  });
  return dealingsWith(api, fake);
}

function dealingsWith(api, fake) {
  const name = fake.settings.EMAIL_PROVIDERS;
  const post = async ({ body, headers }) =>
    (await api.post(`/receipts/${name}`, body, headers)).status;
  return {
    api,
    fake,
    post,
    report: async (mail, kind, details?) =>
      expect(await post(fake.event(mail, kind, details))).toBe(200),
    send: async (request) => ({ ...(await api.send(request)), mail: fake.mails.at(-1) }),
    held: async (address) => (await api.get(`/suppressions?address=${address}`)).body.items,
  };
}

it("every vendor's events give the same result in any order, by the delivery's id or the vendor's", async () => {
  const fakes = await Promise.all(Object.values(MAIL_APIS).map((start) => closing(start())));
  const api = await service({
    ...Object.assign({}, ...fakes.flatMap((fake) => [fake.settings, fake.hookSettings])),
    EMAIL_FROM: 'shop@example.com',
    EMAIL_PROVIDERS: Object.keys(MAIL_APIS).join(),
  });

  for (const fake of fakes) {
    const name = fake.settings.EMAIL_PROVIDERS;
    const { send, report, post, held } = dealingsWith(api, fake);
    for (const [kinds, status, code, tagged] of [
      ['delayed delivered delayed', 'delivered', undefined, true],
      ['delivered hard delivered', 'failed', 'hard_bounce', true],
      ['soft hard hard delivered', 'failed', 'hard_bounce', false],
      ['soft delayed soft', 'failed', 'soft_bounce', true],
      ['soft delivered soft', 'failed', 'soft_bounce', false],
      ['delivered soft', 'failed', 'soft_bounce', true],
    ]) {
      const { id, mail } = await send(toSomeone());
      for (const kind of kinds.split(' ')) await report(mail, kind, { tagged });
      const [delivery] = (await api.read(id)).deliveries;
      const suppressed = (await held(delivery.to)).length > 0;
      expect([delivery.provider, kinds, delivery.status, delivery.error?.code, suppressed]).toEqual(
        [name, kinds, status, code, code === 'hard_bounce'],
      );
    }

    const { id, mail } = await send(toSomeone());
    await report({ ...mail, id: 'another-programs' }, 'hard', { tagged: false });
    expect(await post({ body: fake.event(mail, 'hard').body.replace(/ignature":"/g, '$&0') })).toBe(
      403,
    );
    expect([(await api.read(id)).status, await held(mail.to[0].address)]).toEqual(['sent', []]);
    // From now on that vendor fails each mail over to the next in the chain.
    fake.behave = () => ({ status: 413 });
  }

  // SNS is asked to try again while a new certificate cannot be fetched.
  const [ses] = fakes;
  await ses.close();
  const event = ses.signed({ Message: '{}', SigningCertURL: `${ses.url}/new.pem` });
  expect(await dealingsWith(api, ses).post(event)).toBe(503);
}, 180_000);

it('each vendor finds a mail that reached it through a relay', async () => {
  const smtp = await closing(startSmtpFake());
  const fakes = await Promise.all(Object.values(MAIL_APIS).map((start) => closing(start())));
  const api = await service(
    Object.assign({}, smtp.settings, ...fakes.map((it) => it.hookSettings)),
  );

  for (const [at, fake] of fakes.entries()) {
    const { id } = await api.send(email({ fallback: 'sms' }));
    const mail = await readMime(Buffer.from(smtp.mails[at].raw), []);
    const tags = fake.tagsInRelayed(mail.headers);
    const { body, headers } = fake.event(
      { ...mail, id: 'not-the-relays', relayed: true, tags },
      'soft',
    );

    await api.post(`/receipts/${fake.settings.EMAIL_PROVIDERS}`, body, headers);

    expect(statusesOf(await api.ended(id))).toEqual(['email failed', 'sms sent']);
  }
});

it('a hard bounce starts the fallback even after delivered, and suppresses once', async () => {
  const { api, send, report, held } = await serviceWith('postmark');
  const { id, mail } = await send(email({ fallback: 'sms' }));
  await report(mail, 'delivered');
  await api.skip(HOUR_MS);
  expect(statusesOf(await api.read(id))).toEqual(['email delivered']);

  await report(mail, 'hard');
  expect(statusesOf(await api.ended(id))).toEqual(['email failed', 'sms sent']);
  expect((await api.send(email())).status).toBe('suppressed');

  await api.delete('/suppressions', { method: 'email', address: ADA.email });
  await report(mail, 'hard');
  expect(await held(ADA.email)).toEqual([]);
});

it('a fallback is dropped after 12 hours, or by a cancel that is otherwise too late', async () => {
  const { api, send, report } = await serviceWith('postmark');
  const [old, canceled] = [
    await send(toSomeone({ fallback: 'sms' })),
    await send(toSomeone({ fallback: 'sms' })),
  ];
  for (const { mail } of [old, canceled]) await report(mail, 'delivered');
  expect((await api.post(`/notifications/${canceled.id}/cancel`)).status).toBe(409);
  await report(canceled.mail, 'hard');

  await api.skip(13 * HOUR_MS);
  await until(
    async () =>
      (await api.database.query('select id from notifications where finished_at is null'))
        .length === 0,
  );
  await report(old.mail, 'hard');

  for (const { id } of [old, canceled])
    expect(statusesOf(await api.read(id))).toEqual(['email failed']);
});

it('a complaint stops categorised mail for good, and a copy speaks only for itself', async () => {
  const { api, send, report, held } = await serviceWith('sendgrid');
  const { id, mail } = await send(email({ message: { text: 'Hi', email: { cc: CC } } }));
  for (const kind of ['delivered', 'soft', 'hard', 'complaint'])
    await report(mail, kind, { recipient: CC });
  expect([(await api.read(id)).status, await held(ADA.email)]).toEqual(['sent', []]);
  expect((await held(CC)).map(({ reason }) => reason.code)).toEqual(['hard_bounce', 'complained']);

  await report(mail, 'complaint', { recipient: 'Ada@Example.com' });
  expect((await api.read(id)).status).toBe('sent');
  await api.skip(20 * 24 * HOUR_MS);
  expect((await api.send(email({ category: 'news' }))).status).toBe('suppressed');
  expect((await api.send(email())).status).toBe('sent');
});

it('fallbackAfterSeconds waits only where a receipt will come', async () => {
  const smtp = await closing(startSmtpFake());
  const { api, fake, send, report } = await serviceWith('resend', () => ({
    ...smtp.settings,
    EMAIL_PROVIDERS: 'resend,smtp',
  }));
  const request = () => toSomeone({ fallback: 'sms', fallbackAfterSeconds: 60 });
  const confirmed = await send(request());
  await report(confirmed.mail, 'delivered');
  const silent = await send(request());
  fake.behave = inTurn({ status: 413 });
  const relayed = await send(request());
  const deaf = await api.restart({ RESEND_WEBHOOK_SECRET: '' });
  const unheard = await deaf.send(request());

  await deaf.skip(61_000);
  await deaf.reaches(silent.id, ({ deliveries }) => deliveries.length === 2);

  expect(outcomesOf(relayed.deliveries[0])).toEqual(['resend rejected', 'smtp sent']);
  for (const { id } of [confirmed, relayed, unheard])
    expect((await deaf.read(id)).deliveries).toHaveLength(1);
});

it('an event that beats the answer counts if it has the delivery id, and is asked for again if it has only the vendor id', async () => {
  const { api, fake, post, report } = await serviceWith('postmark');
  const answer = gate();
  let mail;
  fake.behave = (taken) => ((mail = taken), answer.hold());
  const { id } = await api.accept(email({ fallback: 'sms' }));
  await until(() => mail);

  expect(await post(fake.event(mail, 'delivered', { tagged: false }))).toBe(503);
  await report(mail, 'delivered');
  answer.open('reset-after-keep');
  await api.reaches(id, ({ deliveries }) => deliveries[0].attempts.length > 0);
  await report(mail, 'hard', { tagged: false });

  expect([...statusesOf(await api.ended(id)), fake.mails.length]).toEqual([
    'email failed',
    'sms sent',
    1,
  ]);
});

it('a retry by hand goes out again, and the old bounce does not fail it', async () => {
  const { api, fake, send, report } = await serviceWith('resend');
  const { id, mail } = await send(email());
  await report(mail, 'soft');
  await api.post(`/notifications/${id}/retry`);
  await api.ended(id);
  await report(mail, 'soft');
  expect([(await api.read(id)).status, fake.mails.length]).toEqual(['sent', 2]);
});

it("Mailgun's token counts once, also after a restart", async () => {
  const { api, fake, send, post } = await serviceWith('mailgun');
  const { id, mail } = await send(email());
  const opened = fake.event(mail, 'opened');
  expect(await post(opened)).toBe(200);

  const again = await api.restart();
  const bounce = {
    ...JSON.parse(fake.event(mail, 'hard').body),
    signature: JSON.parse(opened.body).signature,
  };
  expect((await again.post('/receipts/mailgun', bounce)).status).toBe(200);
  expect((await again.read(id)).status).toBe('sent');

  await again.skip(8 * 24 * HOUR_MS);
  await until(
    async () => (await again.database.query('select token from receipt_tokens')).length === 0,
  );
  expect((await again.post('/receipts/mailgun', bounce)).status).toBe(403);
});

it("SendGrid's batch may hold others' events, a bounce with no id, and an erased user's", async () => {
  const { api, fake, send, post, held } = await serviceWith('sendgrid');
  const [earlier, latest] = [await send(email()), await send(email())];
  const erased = await send(email({ user: { id: 'bo', email: CC } }));
  await api.delete('/users/bo');
  const others = Array.from({ length: 200 }, (_, at) => ({
    event: 'delivered',
    email: `other${at}@example.com`,
    sg_message_id: `other${at}.0`,
    padding: 'x'.repeat(3000),
  }));
  const bounces = [{ email: ADA.email }, { email: CC, ...erased.mail.tags }].map((about) => ({
    event: 'bounce',
    status: '5.1.1',
    ...about,
  }));

  expect(
    await post(
      fake.signed([
        null,
        { event: 'bounce', email: ADA.email, notify_delivery: 'a\0-0' },
        ...others,
        ...bounces,
      ]),
    ),
  ).toBe(200);

  expect([(await api.read(earlier.id)).status, (await api.read(latest.id)).status]).toEqual([
    'sent',
    'failed',
  ]);
  expect(await held(CC)).toEqual([]);
});

it.each(['postmark', 'mailgun', 'sendgrid'])(
  "%s's own unsubscribe stops mail with a category",
  async (name) => {
    const { api, send, report } = await serviceWith(name);
    await report((await send(email({ category: 'news' }))).mail, 'unsubscribe');
    const [delivery] = (await api.send(email({ category: 'tips' }))).deliveries;
    expect(delivery).toMatchObject({ status: 'suppressed', error: { code: 'unsubscribed' } });
    expect((await api.send(email())).status).toBe('sent');
  },
);

it('stores every complaint that races repeats of an old one', async () => {
  const { api, fake, send, post } = await serviceWith('mailgun');
  const events = [];
  for (let count = 0; count <= 10; count++)
    events.push(fake.event((await send(toSomeone())).mail, 'complaint'));
  const [old, ...fresh] = events;
  await post(old);
  await Promise.all(fresh.flatMap((event) => [post(old), post(event)]));
  expect((await api.get('/suppressions')).body.items).toHaveLength(11);
});

it.each([
  ['abuse', [ADA.email]],
  ['auth-failure', []],
])(
  'an SES complaint of type %s that lists the copies too suppresses %j',
  async (type, suppressed) => {
    const { api, send, report } = await serviceWith('ses');
    const { mail } = await send(email({ message: { text: 'Hi', email: { cc: CC } } }));
    const complainedRecipients = [CC, ADA.email].map((emailAddress) => ({ emailAddress }));
    await report(mail, 'complaint', {
      fields: { complaint: { complainedRecipients, complaintFeedbackType: type } },
    });
    expect((await api.get('/suppressions')).body.items.map(({ address }) => address)).toEqual(
      suppressed,
    );
  },
);

it.each([
  [
    'sendgrid',
    'soft_bounce',
    { status: '5.0.0', diagnostic: '550 No', fields: { bounce_classification: 'Reputation' } },
  ],
  ['mailgun', 'soft_bounce', { status: '5.0.0', diagnostic: '550 Sender verify failed' }],
  [
    'resend',
    'hard_bounce',
    {
      fields: {
        bounce: {
          type: 'Permanent',
          subType: 'General',
          message: 'Remove it, or your reputation will suffer',
        },
      },
    },
  ],
])("%s's hard bounce is a %s with %j", async (name, code, details) => {
  const { api, send, report } = await serviceWith(name);
  const { id, mail } = await send(email());
  await report(mail, 'hard', details);
  expect((await api.read(id)).deliveries[0].error.code).toBe(code);
});

it('a spent quota in an event sends the mail by the backup', async () => {
  const smtp = await closing(startSmtpFake());
  const { api, send, report } = await serviceWith('resend', () => ({
    ...smtp.settings,
    EMAIL_PROVIDERS: 'resend,smtp',
  }));
  const { id, mail } = await send(email());
  await report(mail, 'failed', { fields: { failed: { reason: 'reached_daily_quota' } } });
  expect(outcomesOf((await api.ended(id)).deliveries[0])).toEqual(['resend sent', 'smtp sent']);
});

it('a report about an earlier attempt changes nothing after a lift and a retry', async () => {
  const { api, send, report, held } = await serviceWith('postmark');
  const { id, mail } = await send(email());
  await report(mail, 'hard');
  await api.delete('/suppressions', { method: 'email', address: ADA.email });
  await api.post(`/notifications/${id}/retry`);
  await api.ended(id);
  await report(mail, 'hard');
  expect({ status: (await api.read(id)).status, held: await held(ADA.email) }).toEqual({
    status: 'sent',
    held: [],
  });
});

it.each([
  ['sendgrid', '"click_tracking":{"enable":false'],
  ['postmark', '"TrackLinks":"None"'],
  ['mailgun', 'o:tracking-clicks'],
])('%s is told not to track a sensitive mail', async (name, option) => {
  const { fake, send } = await serviceWith(name);
  await send(email());
  await send(email({ sensitive: true }));
  const asksNoTracking = fake.requests.map(({ body }) => String(body).includes(option));
  expect(asksNoTracking).toEqual([false, true]);
});

it('names raw delivery as the cause of a refused SNS event, in the log too', async () => {
  const { api } = await serviceWith('ses');
  const { body } = await api.post(
    '/receipts/ses',
    { eventType: 'Send' },
    { 'x-amz-sns-rawdelivery': 'true' },
  );
  expect(body.detail).toContain('raw message delivery');
  expect(api.log).toContainEqual(
    expect.objectContaining({ level: 'warn', msg: expect.stringContaining('raw message') }),
  );
});

describe("a vendor's unsubscribe", () => {
  const news = email({ user: { id: '42' }, category: 'news' });

  it("outlasts a PATCH of what GET gave, with the app's own wildcard in it", async () => {
    const { api, send, report } = await serviceWith('mailgun');
    await api.put('/users/42', { ...ADA, preferences: { '*': { '*': true } } });
    await report((await send(news)).mail, 'unsubscribe');
    await api.patch('/users/42', (await api.get('/users/42')).body);
    expect((await api.send(news)).status).toBe('suppressed');
  });

  it('from everything holds after one from the category, through the same mail', async () => {
    const { api, send, report } = await serviceWith('sendgrid');
    await api.put('/users/42', ADA);
    const { mail } = await send(news);
    await report(mail, 'unsubscribe', { fields: { event: 'group_unsubscribe' } });
    await report(mail, 'unsubscribe');
    expect((await api.send({ ...news, category: 'tips' })).status).toBe('suppressed');
  });

  it('holds when it is made again through the same mail, but not when it is only repeated', async () => {
    const { api, send, report } = await serviceWith('sendgrid');
    await api.put('/users/42', ADA);
    const { mail } = await send(news);
    await report(mail, 'unsubscribe', { fields: { sg_event_id: 'first' } });
    await api.patch('/users/42', { preferences: { news: { email: true } } });
    await report(mail, 'unsubscribe', { fields: { sg_event_id: 'first' } });
    expect((await api.send(news)).status).toBe('sent');
    await report(mail, 'unsubscribe', { fields: { sg_event_id: 'second' } });
    expect((await api.send(news)).status).toBe('suppressed');
  });

  it.each(['unsubscribe', 'complaint'])('holds as a %s after the user is erased', async (kind) => {
    const { api, send, report } = await serviceWith('sendgrid');
    await api.put('/users/42', ADA);
    const { mail } = await send(news);
    await api.delete('/users/42');
    await report(mail, kind);
    expect((await api.send(email({ category: 'news' }))).status).toBe('suppressed');
  });

  it('can be ended in the inbox by a user who has no profile', async () => {
    const { api, send, report } = await serviceWith('sendgrid');
    const inline = { ...news, user: { id: '42', email: ADA.email } };
    await api.put('/categories/news', { label: 'News' });
    await report((await send(inline)).mail, 'unsubscribe');
    const inbox = await inboxOf(api);
    await inbox.patch('/inbox/preferences', { preferences: { news: { email: true } } });
    expect((await api.send(inline)).status).toBe('sent');
  });

  it('outranks an earlier exception', async () => {
    const { api, send, report } = await serviceWith('mailgun');
    await api.put('/users/42', ADA);
    await report((await send(news)).mail, 'unsubscribe');
    await api.patch('/users/42', { preferences: { news: { email: true } } });
    const again = await send(news);
    await report(again.mail, 'unsubscribe');
    expect([again.status, (await api.send(news)).status]).toEqual(['sent', 'suppressed']);
  });
});

it("a resend for the main recipient's sake gives the cc no second copy", async () => {
  const smtp = await closing(startSmtpFake());
  const { api, send, report } = await serviceWith('mailgun', () => ({
    ...smtp.settings,
    EMAIL_PROVIDERS: 'mailgun,smtp',
  }));
  const { id, mail } = await send(email({ message: { text: 'Hi', email: { cc: CC } } }));
  await report(mail, 'dropped');
  await api.ended(id);
  expect(smtp.mails.map(({ to }) => to)).toEqual([[ADA.email]]);
});
