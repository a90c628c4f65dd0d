import { startTeamsFake } from '../../../../test/fakes/chat.js';
import { chatOn, describeChatContract } from '../../../../test/support/chat.js';

describeChatContract('teams', startTeamsFake, ({ options }) => ({
  rejected: { status: 413, body: { error: { code: options.webhooks.ops } } },
  retryable: { status: 429, headers: { 'retry-after': '3' } },
  misconfigured: { status: 400, body: { error: { code: 'WorkflowTriggerIsNotEnabled' } } },
}));

it('posts to the URL as it is, in a run that renders no Markdown and names nobody', async () => {
  const { fake, send } = await chatOn('teams', startTeamsFake);
  const text = '**a** [b](https://evil.example)\n<at>Everyone</at>';
  await send(text);

  expect(fake.url + fake.requests[0].url).toBe(fake.options.webhooks.ops);
  const { content } = fake.messages[0].json.attachments[0];
  expect(content.body).toEqual([{ type: 'RichTextBlock', inlines: [{ type: 'TextRun', text }] }]);
  expect(content).not.toHaveProperty('msteams');
});

it('refuses by bytes the card that Teams would drop in silence', async () => {
  const { send } = await chatOn('teams', startTeamsFake);
  expect(await send('界'.repeat(8999))).toMatchObject({ provider: 'teams' });
  expect((await send('界'.repeat(9000))).message).toContain('at most 27000 bytes');
});
