import { simpleParser } from 'mailparser';
import {
  startDiscordFake,
  startSlackFake,
  startTeamsFake,
  startTelegramFake,
} from '../fakes/chat.js';
import { ADA } from '../support/api.js';
import { broadcast, broadcastReaches, fillTopic } from '../support/broadcasts.js';
import { closing } from '../support/cleanup.js';
import { inboxOf } from '../support/inbox.js';
import { serviceWithProviders } from '../support/providers.js';
import { service } from '../support/service.js';

const LINK = 'https://shop.example/o/1';
const MESSAGE = {
  subject: 'Shipped',
  markdown: `# Shipped\n\n**Today**, @grace.\n\n[Track it](${LINK})`,
};

it('sends one body by email, SMS and the inbox, each in its own form', async () => {
  const { api, smtp, twilio } = await serviceWithProviders({ BRAND_NAME: 'Acme' });
  const inbox = { imageUrl: '/grace.png', actions: [{ label: 'Open', url: LINK }] };
  await api.send({
    method: ['email', 'sms', 'inbox'],
    user: { ...ADA, id: '42' },
    message: { ...MESSAGE, inbox },
  });

  const { html, text } = await simpleParser(smtp.mails[0].raw);
  expect(html).toMatch(
    /Acme[^]*<h1[^>]*>Shipped<\/h1>[^]*<strong>Today<\/strong>[^]*class="button"/,
  );
  expect(text.trim()).toBe(`Shipped\n\nToday, @grace.\n\nTrack it: ${LINK}`);
  expect(twilio.messages[0].body).toBe(text.trim());
  expect((await (await inboxOf(api)).page()).items[0]).toMatchObject({
    title: 'Shipped',
    body: `Today, @grace.\n\nTrack it: ${LINK}`,
    bodyHtml: `<p><strong>Today</strong>, @grace.</p><p><a href="${LINK}">Track it</a></p>`,
    ...inbox,
  });
});

it('gives each chat its own formatting and a labelled link', async () => {
  const starts = [startSlackFake, startDiscordFake, startTeamsFake, startTelegramFake];
  const fakes = await Promise.all(starts.map((start) => closing(start())));
  const api = await service(Object.assign({}, ...fakes.map(({ settings }) => settings)));
  const method = ['slack', 'discord', 'teams', 'telegram'];
  await api.send({ method, user: { addresses: { telegram: '7' } }, message: MESSAGE });

  const [slack, discord, teams, telegram] = fakes.map(({ messages }) => messages[0].json);
  expect(slack.text).toBe(`Shipped\n\nToday, @grace.\n\n<${LINK}|Track it>`);
  expect(slack.blocks[0].elements.at(-1).elements).toEqual([
    { type: 'link', text: 'Track it', url: LINK },
  ]);
  expect(discord.content).toBe(`**Shipped**\n\n**Today**, @grace.\n\n[Track it](<${LINK}>)`);
  expect(teams.attachments[0].content.body.at(-1).inlines).toEqual([
    { type: 'TextRun', text: 'Track it', selectAction: { type: 'Action.OpenUrl', url: LINK } },
  ]);
  expect(
    telegram.entities.map(
      ({ type, offset, length }) => `${type} ${telegram.text.substr(offset, length)}`,
    ),
  ).toEqual(['bold Shipped', 'bold Today', 'code @grace', 'text_link Track it']);
});

it('works in a batch, a broadcast and a preview', async () => {
  const api = await service();
  await fillTopic(api, 'all', ['bo']);
  const request = { method: 'email', user: ADA, message: MESSAGE };
  const { body } = await api.post('/notify/batch', { notifications: [request] });
  await api.ended(body.results[0].notification.id);
  await broadcastReaches(api, (await broadcast(api, 'all', { message: MESSAGE })).id);

  const { html } = (await api.post('/notify/preview', request)).body.deliveries[0].content;
  expect((await api.caught()).map(({ content }) => content.html)).toEqual([html, html]);
});

it("gives each mail with a category its own unsubscribe link, in the user's language", async () => {
  const api = await service();
  await api.send({ user: { ...ADA, locale: 'de' }, category: 'news', message: MESSAGE });
  const [{ content }] = await api.caught();
  const link = content.headers['List-Unsubscribe'].slice(1, -1);
  expect(content.html).toMatch(new RegExp(`href="${link}"[^>]*>Ab\\w+<`));
});

it.each([
  [{ actions: [{ label: 'x', url: 'javascript:x' }] }, 'message.inbox.actions.0.url'],
  [{ actions: Array(3).fill({ label: 'x', url: '/' }) }, 'message.inbox.actions'],
  [{ imageUrl: 'data:image/png,x' }, 'message.inbox.imageUrl'],
])('refuses the inbox part %j by name', async (inbox, path) => {
  const api = await service();
  const { body } = await api.post('/notify', {
    method: 'inbox',
    user: { id: '42' },
    message: { text: 'x', inbox },
  });
  expect(body.errors[0].path).toBe(path);
});

it("shows the brand on the recipients' pages, and still reads the older settings", async () => {
  const api = await service({
    BRAND_NAME: 'Acme',
    BRAND_FOOTER: '<1>\\n2',
    PREFERENCE_PAGE_COLOR: 'fc0',
  });
  await api.put('/users/42', ADA);
  const { url } = (await api.post('/users/42/preferences-link')).body;
  const page = (await api.get(new URL(url).pathname)).body;
  expect(page).toMatch(/--brand:#ffcc00[^]*<header><bdi>Acme[^]*<footer[^>]*><bdi>&#60;1&#62;\n2/);
  expect((await api.post('/users/nobody/preferences-link')).status).toBe(404);
});
