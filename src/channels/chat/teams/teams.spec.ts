import { startTeamsFake } from '../../../../test/fakes/chat.js';
import { chatOn, describeChatContract } from '../../../../test/support/chat.js';

describeChatContract('teams', startTeamsFake, ({ options }) => ({
  rejected: { status: 413, body: { error: { code: options.webhooks.ops } } },
  retryable: { status: 429, headers: { 'retry-after': '3' } },
  misconfigured: { status: 400, body: { error: { code: 'WorkflowTriggerIsNotEnabled' } } },
}));

it('posts to the URL as it is, in a run that renders no Markdown and names nobody', async () => {
  const { fake, send } = await chatOn('teams', startTeamsFake);
  const text = '**a** [b](/c)\n<at>Everyone</at>';
  await send(text);

  expect(fake.url + fake.requests[0].url).toBe(fake.options.webhooks.ops);
  const { content } = fake.messages[0].json.attachments[0];
  expect(content.body).toEqual([{ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text }] }]);
  expect(content).not.toHaveProperty('msteams');
});

it.each([
  ['See https://a.example/b?c=1&d=2.', 'https://a.example/b?c=1&d=2'],
  ['(at HTTP://a.example/b), then', 'HTTP://a.example/b'],
  ['https://a.example/b_(c) is down', 'https://a.example/b_(c)'],
  ['<https://a.example>', 'https://a.example'],
  ['请看https://a.example/b。谢谢', 'https://a.example/b'],
  ['javascript:alert(1) https://. ftp://a.example', undefined],
])('links the address in %j, and shows it as it is', async (text, url) => {
  const { fake, send } = await chatOn('teams', startTeamsFake);
  await send(text);

  const [{ inlines }] = fake.messages[0].json.attachments[0].content.body;
  const link = { type: 'TextRun', text: url, selectAction: { type: 'Action.OpenUrl', url } };
  expect(inlines.filter(({ selectAction }) => selectAction)).toEqual(url ? [link] : []);
  expect(fake.messages[0].text).toBe(text);
});

it.each([
  ['bytes', '界'.repeat(9100)],
  ['links', 'https://a.example/b\n'.repeat(500)],
])('cuts the card that Teams would drop in silence for its %s', async (_, text) => {
  const { send } = await chatOn('teams', startTeamsFake);
  expect(await send(text)).toMatchObject({ warning: { code: 'truncated' } });
});
