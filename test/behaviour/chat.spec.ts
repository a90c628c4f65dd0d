import {
  startDiscordFake,
  startSlackFake,
  startTelegramFake,
  telegramError,
} from '../fakes/chat.js';
import { ADA, outcomesOf, statusesOf } from '../support/api.js';
import { closing } from '../support/cleanup.js';
import { pluginFile } from '../support/plugins.js';
import { service } from '../support/service.js';

const post = (method, address, extra = {}) => ({
  method,
  user: { ...ADA, addresses: { [method]: address } },
  message: 'Deployed',
  ...extra,
});

describe('chat', () => {
  it('has templates, preferences, fallback and preview, and shows no secret', async () => {
    const [slack, telegram] = [await closing(startSlackFake()), await closing(startTelegramFake())];
    const api = await service({ ...slack.settings, ...telegram.settings, DEFAULT_METHOD: 'slack' });
    await api.put('/templates/done', { html: '<p>Long</p>', chat: { text: '{{ who }} deployed' } });
    await api.put('/users/7', {
      addresses: { telegram: 42 },
      preferences: { news: { slack: false } },
    });
    const request = { user: { id: 7 }, template: 'done', variables: { who: '<!here>' } };

    const { body: preview } = await api.post('/notify/preview', request);
    const sent = await api.send(request);
    const optedOut = await api.send({
      ...request,
      category: 'news',
      method: ['slack', 'telegram'],
    });
    telegram.behave = () => telegramError(403, 'Forbidden: bot was blocked by the user');
    const blocked = await api.send({ ...request, method: 'telegram', fallback: 'slack' });
    const again = await api.send({ ...request, method: 'telegram' });

    expect(preview.deliveries).toMatchObject([
      { to: 'ops', content: { text: '<!here> deployed' } },
    ]);
    expect(slack.messages[0]).toMatchObject({ to: 'ops', text: '&lt;!here&gt; deployed' });
    expect([sent, optedOut, blocked, again].map(statusesOf)).toEqual([
      ['slack sent'],
      ['slack suppressed', 'telegram sent'],
      ['telegram failed', 'slack sent'],
      ['telegram suppressed'],
    ]);
    expect((await api.post('/notify', post('teams'))).body.code).toBe('unknown_method');
    const views = await Promise.all(
      ['strategies', 'notifications', 'suppressions', 'metrics'].map((path) => api.get(`/${path}`)),
    );
    const shown = JSON.stringify([api.log, views]);
    for (const secret of [...slack.secrets, ...telegram.secrets])
      expect(shown).not.toContain(secret);
  });

  it('waits out one destination’s rate limit without using up attempts or holding up another', async () => {
    const discord = await closing(startDiscordFake());
    const api = await service({ ...discord.settings, RETRY_MAX_ATTEMPTS: '2' });
    const limited = { status: 429, body: { retry_after: 3600 } };
    discord.behave = ({ to }) => (to === 'ops' ? limited : undefined);
    const first = await api.accept(post('discord', 'ops'));
    await api.reaches(first.id, ({ deliveries }) => deliveries[0].attempts.length === 1);
    const waiting = [
      await api.accept(post('discord', 'ops')),
      await api.accept(post('discord', 'ops')),
    ];
    for (const { id } of waiting) {
      await api.reaches(
        id,
        ({ deliveries }) => Date.parse(deliveries[0].nextAttemptAt) > Date.now() + 60_000,
      );
    }

    expect((await api.send(post('discord', 'sales'))).status).toBe('sent');
    expect(discord.requests).toHaveLength(2);
    discord.behave = () => undefined;
    await api.skip(3_600_000);
    const ended = await Promise.all([first, ...waiting].map(({ id }) => api.ended(id)));
    expect(ended.map(({ deliveries }) => outcomesOf(deliveries[0]))).toEqual([
      ['discord retryable', 'discord sent'],
      ['discord sent'],
      ['discord sent'],
    ]);
  });

  it('is caught by the sandbox, and gives way to a plugin with variables of its own', async () => {
    const api = await service({
      SANDBOX: 'true',
      TEAMS_WEBHOOKS: 'ops:https://teams.invalid/secret',
      PLUGINS: await pluginFile(`module.exports = { Slack: () => ({ provider: 'own' }) }`),
      SLACK_WEBHOOKS: '{"its": "own format"}',
      SLACK_BOT_TOKEN_2: 'its own',
    });
    await api.send(post('teams'));
    const { deliveries } = await api.send(post('slack', 'anything'));

    expect(await api.caught()).toMatchObject([
      { method: 'teams', to: 'ops', content: { text: 'Deployed' } },
    ]);
    expect(deliveries).toMatchObject([{ provider: 'own' }]);
  });
});
