import { startSmtpFake } from '../fakes/smtp.js';
import { email } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { service } from '../support/service.js';
import { until } from '../support/until.js';

const HOUR_MS = 3_600_000;

async function withRelay(env = {}) {
  const smtp = await closing(startSmtpFake());
  return { smtp, api: await service({ ...smtp.settings, EMAIL_FROM: 'shop@example.com', ...env }) };
}

/** Sets the clock of the service and of its database. */
async function step(api, ms) {
  await api.database.shiftClock(api.clock.offsetMs + ms);
  api.clock.step(ms);
}

describe('when the clock is set', () => {
  it('forward past sendAt, the mail goes', async () => {
    const api = await service();
    const sendAt = new Date(Date.now() + HOUR_MS).toISOString();
    const { id } = await api.accept(email({ sendAt }));
    // The consumer has then polled the queue, and sleeps.
    await api.send(email());

    await step(api, HOUR_MS);
    expect((await api.ended(id)).status).toBe('sent');
  });

  it('back, a send rate goes on from there, after a restart too', async () => {
    const { api } = await withRelay({ SMTP_RATE: '5' });
    await step(api, HOUR_MS);
    await api.send(email());
    await step(api, -HOUR_MS);
    expect((await api.send(email())).status).toBe('sent');

    await step(api, HOUR_MS);
    await api.send(email());
    await step(api, -HOUR_MS);
    expect((await (await api.restart()).send(email())).status).toBe('sent');
  });

  it('back in the middle of a backlog, what was accepted or put off still goes', async () => {
    const { api, smtp } = await withRelay({ SMTP_RATE: '8', RETRY_BASE_MS: '1000' });
    let refused = false;
    smtp.behave = ({ stage }) =>
      stage === 'rcpt' && !refused && (refused = true) ? { code: 450 } : 'accept';
    await step(api, HOUR_MS);
    const sendAt = new Date(api.clock.now() + 60_000).toISOString();
    const scheduled = await api.accept(email({ sendAt }));
    await api.post('/notify/batch', { notifications: Array(8).fill(email()) });
    await until(() => smtp.mails.length > 0);

    await step(api, -HOUR_MS);
    await api.skip(10_000);
    await until(() => smtp.mails.length === 8);
    expect((await api.read(scheduled.id)).status).toBe('scheduled');
  });

  it('ahead on the database alone, nothing goes early and nothing is held up', async () => {
    const api = await service();
    const early = await api.accept(email({ sendAt: new Date(Date.now() + HOUR_MS).toISOString() }));
    await api.database.shiftClock(2 * HOUR_MS);

    for (const _ of [1, 2]) expect((await api.send(email())).status).toBe('sent');
    expect((await api.read(early.id)).status).toBe('scheduled');
    api.clock.step(2 * HOUR_MS);
    await api.database.shiftClock(2 * HOUR_MS + 2000);
    await api.reaches(early.id, 'sent');
  });
});
