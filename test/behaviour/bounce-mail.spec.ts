import { arf, dsn, failed } from '../fakes/reports.js';
import { ADA, email, statusesOf } from '../support/api.js';
import { serviceWithProviders } from '../support/providers.js';

async function start() {
  const { api } = await serviceWithProviders();
  const post = async (mail) =>
    (await api.post('/receipts/smtp', mail, { 'content-type': 'message/rfc822' })).body;
  async function send(extra) {
    const { id, deliveries } = await api.send(email(extra));
    return { id, messageId: deliveries[0].providerMessageId };
  }
  const suppressions = async () => (await api.get('/suppressions')).body.items;
  return { api, post, send, suppressions };
}

it('fails a mail that bounced, starts its fallback and suppresses the address, once', async () => {
  const { api, post, send, suppressions } = await start();
  const { id, messageId } = await send({ fallback: ['sms'] });
  const bounce = dsn(messageId, failed('ADA@example.com', '5.1.1', '550 5.1.1 User unknown'));

  expect(await post(bounce)).toEqual({ found: 1, matched: 1 });
  const ended = await api.reaches(id, ({ deliveries }) => deliveries[1]?.status === 'sent');
  expect(statusesOf(ended)).toEqual(['email failed', 'sms sent']);
  expect(ended.deliveries[0].error).toEqual({
    code: 'hard_bounce',
    message: 'The mail bounced: 550 5.1.1 User unknown',
  });
  expect(await suppressions()).toMatchObject([
    { address: ADA.email, expiresAt: expect.any(String) },
  ]);

  await api.delete(`/suppressions?method=email&address=${ADA.email}`);
  await post(bounce);
  expect(await suppressions()).toEqual([]);
});

it('believes no report that lacks our Message-ID or its recipient, and suppresses only the dead', async () => {
  const { api, post, send, suppressions } = await start();
  const { id, messageId } = await send({
    message: { text: 'Hi', email: { cc: 'bo@example.com' } },
  });
  const forgeries = [
    dsn('<made-up@example.com>', failed(ADA.email, '5.1.1')),
    dsn(messageId.replace('-1@', '-2@'), failed(ADA.email, '5.1.1')),
    dsn(messageId, failed('bo@example.com', '5.1.1')),
    arf(messageId, undefined, 'redacted@example.com'),
  ];
  for (const mail of forgeries) expect(await post(mail)).toEqual({ found: 1, matched: 0 });
  expect(await post('Subject: Hello\n\nThanks!')).toEqual({ found: 0, matched: 0 });
  expect(await post('')).toMatchObject({ status: 400 });
  expect((await api.read(id)).status).toBe('sent');

  await post(dsn(messageId, failed(ADA.email, '5.2.2')));
  expect((await api.read(id)).deliveries).toMatchObject([
    { status: 'failed', error: { code: 'soft_bounce' } },
  ]);
  expect(await suppressions()).toEqual([]);

  await post(arf(messageId));
  expect((await api.send(email({ category: 'news' }))).status).toBe('suppressed');
  expect((await api.send(email())).status).toBe('sent');
});
