import { startSmtpFake } from '../fakes/smtp.js';
import { email, outcomesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { emptyDatabase, launch } from '../support/launch.js';
import { until } from '../support/until.js';

jest.setTimeout(300_000);

async function setUp() {
  const smtp = await closing(startSmtpFake());
  const env = {
    ...smtp.settings,
    EMAIL_FROM: 'shop@example.com',
    DATABASE_URL: (await emptyDatabase()).url,
    RETRY_BASE_MS: '10',
  };
  return { smtp, env };
}

describe('killed in mid-send', () => {
  test('before connecting: one mail', async () => {
    const { smtp, env } = await setUp();
    const greetings = jest.fn(() => 'hang' as const);
    smtp.behave = greetings;
    const first = await launch({ ...env, EMAIL_CONCURRENCY: '1' });
    const connecting = await first.accept(email());
    const waiting = await first.accept(email({ onUncertain: 'stop' }));
    await until(() => greetings.mock.calls.length);
    await first.kill('SIGKILL');

    smtp.behave = () => 'accept';
    const second = await launch(env);
    await second.reaches(connecting.id, 'sent');
    const { deliveries } = await second.reaches(waiting.id, 'sent');
    expect(outcomesOf(deliveries[0])).toEqual(['smtp sent']);
    expect(new Set(smtp.mails.map(({ messageId }) => messageId)).size).toBe(2);
    expect(smtp.mails).toHaveLength(2);
  });

  test('after the body: an uncertain attempt, which onUncertain decides', async () => {
    const { smtp, env } = await setUp();
    smtp.behave = ({ stage }) => (stage === 'data' ? 'hang-after-keep' : 'accept');
    const first = await launch(env);
    const retrying = await first.accept(email({ user: { email: 'retry@example.com' } }));
    const stopping = await first.accept(email({ onUncertain: 'stop', fallback: ['sms'] }));
    await until(() => smtp.mails.length === 2);
    await first.kill('SIGKILL');

    smtp.behave = () => 'accept';
    const second = await launch(env);
    const retried = await second.reaches(retrying.id, 'sent');
    expect(outcomesOf(retried.deliveries[0])).toEqual(['null uncertain', 'smtp sent']);
    expect((await second.ended(stopping.id)).deliveries).toMatchObject([
      { status: 'failed', error: { code: 'worker_lost' }, attempts: [{ outcome: 'uncertain' }] },
    ]);
    const copies = smtp.mails.filter(({ to }) => to[0] === 'retry@example.com');
    expect(copies).toMatchObject([{}, { messageId: copies[0].messageId }]);
    expect(smtp.mails).toHaveLength(3);
  });

  test('after the record: one mail', async () => {
    const { smtp, env } = await setUp();
    const first = await launch(env);
    const sent = await first.send(email());
    await first.kill('SIGKILL');

    const second = await launch(env);
    // Anything left over would go ahead of this one.
    await second.send(email({ priority: 'low', user: { email: 'later@example.com' } }));
    expect(await second.read(sent.id)).toEqual(sent);
    expect(smtp.mails.flatMap(({ to }) => to)).toEqual(['ada@example.com', 'later@example.com']);
  });
});

test('50 concurrent copies of a request give one notification, across a kill', async () => {
  const { smtp, env } = await setUp();
  const copiesTo = (service) =>
    Array.from({ length: 50 }, () => service.accept(email(), { 'idempotency-key': 'order-7' }));

  smtp.behave = () => 'hang';
  const first = await launch(env);
  const interrupted = copiesTo(first);
  const { id } = await Promise.any(interrupted);
  await first.kill('SIGKILL');
  const answered = (await Promise.allSettled(interrupted)).flatMap((copy) =>
    copy.status === 'fulfilled' ? copy.value : [],
  );

  smtp.behave = () => 'accept';
  const second = await launch(env);
  const answers = [...answered, ...(await Promise.all(copiesTo(second)))];
  expect(new Set(answers.map((answer) => answer.id))).toEqual(new Set([id]));
  await second.reaches(id, 'sent');
  expect((await second.get('/notifications')).body.items).toHaveLength(1);
  expect(smtp.mails).toHaveLength(1);
});
