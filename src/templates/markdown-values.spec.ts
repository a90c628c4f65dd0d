// Whatever a variable holds, each channel shows it as text, in a message of the same structure.
import { parse as parseDiscord } from 'discord-markdown-parser';
import fc from 'fast-check';
import { DomUtils, parseDocument } from 'htmlparser2';
import { discordMarkdown } from '../channels/chat/discord/markdown.js';
import { slackMessage } from '../channels/chat/slack/slack-message.js';
import { teamsCard } from '../channels/chat/teams/teams-card.js';
import { telegramMessage } from '../channels/chat/telegram/telegram-message.js';
import { chatContent } from '../channels/chat/chat.js';
import { EmailNotificationStrategy } from '../channels/email/email.strategy.js';
import { plainText } from '../channels/plain-text.js';
import { itemContent } from '../inbox/item-content.js';
import { compileTemplate, renderTemplate } from './template-renderer.js';

const PLACES = {
  'a paragraph': 'a {{ v }} z',
  'the start of a line': '{{ v }} z',
  emphasis: 'a**{{ v }}**z',
  'a heading': '# a {{ v }} z',
  'a table cell': '| h | i |\n|-|-|\n| a {{ v }} z | x |',
  'a list': '- a {{ v }} z',
  'a code span': 'see `a {{ v }} z` here',
  'a code block': '```\na {{ v }} z\n```',
  'a capture': '{% capture c %}_a {{ v }} z_{% endcapture %}{{ c | default: "x" }}',
  'an echo': 'a {% echo v %} z {% cycle v, v %}',
};
const SIGNS = [
  '*',
  '**',
  '_',
  '~~',
  '`',
  '```',
  '\\',
  '|',
  '||',
  '#',
  '> ',
  '- ',
  '1. ',
  '\n',
  '\n\n',
  ' ',
];
const MARKUP = [
  '[x](y)',
  '![x](//e.example/i)',
  '<b>',
  '&amp;',
  '&#42;',
  '<!channel>',
  '<@1>',
  '@everyone',
  '{{ v }}',
  'é',
  '😀',
];
const values = fc
  .array(fc.constantFrom(...SIGNS, ...MARKUP, 'word'), { maxLength: 6 })
  .map((pieces) => `b${pieces.join('')}y`)
  .chain((value) => fc.constantFrom(value, value.slice(1), value.slice(0, -1)));
const PLATFORM = { size: { limit: 9999, of: () => 0 } };
const email = new EmailNotificationStrategy();

const rendered = (markdown, v) =>
  renderTemplate(compileTemplate({ markdown }), { variables: { v }, user: {}, now: 0 });
const squeezed = (text) => text.replace(/[\s\u200B]/g, '');

function ofHtml(html) {
  const document = parseDocument(html);
  const names = DomUtils.findAll(() => true, document.children).map(({ name }) => name);
  return { text: DomUtils.textContent(document), structure: names.filter((name) => name !== 'br') };
}

function ofDiscord(nodes) {
  const flat = nodes.flatMap(function all(node) {
    return [node, ...(Array.isArray(node.content) ? node.content.flatMap(all) : [])];
  });
  return {
    text: flat
      .map(({ content, name = '' }) => (typeof content === 'string' ? content : name))
      .join(''),
    structure: flat
      .map(({ type }) => type)
      .filter((type) => !/^(text|br|newline|twemoji)$/.test(type)),
  };
}

/** What each channel shows, and its structure, as another parser reads it where there is one. */
function shown(message) {
  const chat = chatContent(message, 'chat', PLATFORM);
  const slack = slackMessage(chat);
  const elements = slack.blocks[0].elements.flatMap((section) => section.elements);
  const runs = teamsCard(chat).attachments[0].content.body.flatMap(({ inlines }) => inlines);
  const telegram = telegramMessage(chat);
  const mentions = (telegram.entities ?? []).filter(({ offset }) => telegram.text[offset] === '@');
  return {
    email: ofHtml(email.preview({ email: 'a@example.com' }, message).content.html),
    inbox: ofHtml(itemContent(message).bodyHtml),
    sms: { text: plainText(message), structure: [] },
    discord: ofDiscord(parseDiscord(discordMarkdown(chat), 'extended')),
    slack: {
      text: elements.map(({ text }) => text).join(''),
      structure: [
        ...elements.map(({ type, style }) => ({ type, style })),
        slack.text.includes('<'),
      ],
    },
    teams: {
      text: runs.map(({ text }) => text).join(''),
      structure: runs.map((run) => ({ ...run, text: '' })),
    },
    telegram: {
      text: telegram.text,
      structure: (telegram.entities ?? [])
        .filter((each) => each.type !== 'code' || !mentions.includes(each))
        .map(({ type }) => type),
    },
  };
}

it.each(Object.entries(PLACES))('keeps a value as text in %s', (_, markdown) => {
  const harmless = shown(rendered(markdown, 'word'));
  const property = fc.property(values, (value) => {
    for (const [channel, { text, structure }] of Object.entries(shown(rendered(markdown, value)))) {
      const expected = squeezed(harmless[channel].text).replaceAll('word', () => squeezed(value));
      expect({ channel, structure }).toEqual({ channel, structure: harmless[channel].structure });
      expect({ channel, text: squeezed(text) }).toEqual({ channel, text: expected });
    }
  });
  fc.assert(property, { seed: 23, numRuns: 60 });
});

it("keeps a value inside its place in a link's address", () => {
  const property = fc.property(values, (value) => {
    const message = rendered('[Go](https://a.example/p?q={{ v }}&r={{ v | url_encode }})', value);
    const { html } = email.preview({ email: 'a@example.com' }, message).content;
    const links = DomUtils.getElementsByTagName('a', parseDocument(html));
    const { origin, pathname, searchParams } = new URL(links[0].attribs.href);
    expect(links).toHaveLength(1);
    expect(origin + pathname).toBe('https://a.example/p');
    expect(Object.fromEntries(searchParams)).toEqual({ q: value, r: value });
  });
  fc.assert(property, { seed: 23, numRuns: 100 });
});

it.each([
  'https://evil.example',
  '<https://evil.example>',
  '\u2069[x](https://evil.example)\u2068',
  '\uFDD00\uFDD1',
])('makes no link of the value %j', (value) => {
  expect(shown(rendered('{{ v }}', value)).email.structure).not.toContain('a');
});

it('shows no stray marks around an empty value, and no empty paragraph', () => {
  expect(plainText(rendered('a **{{ v }}** z\n\n{{ v }}\n\n**{{ v }}**\n\nend', ''))).toBe(
    'a  z\n\nend',
  );
});

it('keeps a signed link that url_encode made recognisable, so that it can be masked', () => {
  expect(rendered('{{ v | url_encode }}', '/unsubscribe/a-b_c').markdown).toContain(
    '%2Funsubscribe%2Fa-b_c',
  );
});

it('measures a captured value without its marks', () => {
  expect(
    plainText(
      rendered('{% capture c %}{{ v }}{% endcapture %}{{ c | size }} {{ c.size }}', 'abcde'),
    ),
  ).toBe('5 5');
});

it("leaves the name brand to the caller in a part that reads none of the brand's fields", () => {
  expect(plainText(rendered('{{ brand | default: "Shop" }}', ''))).toBe('Shop');
});

it('prints trusted Markdown with raw', () => {
  expect(plainText(rendered('{{ v | raw }}', '**a**'))).toBe('a');
});

it('leaves no blank line for a line of tags, so a loop can fill a table', () => {
  const table =
    '| a | b |\n|-|-|\n  {% for i in v %}{% if i %}\r\n| {{ i }} | x |\n{% endif -%}\n{% endfor %}\n{% raw %}\n{% if %}\n{% endraw %}';
  expect(plainText(rendered(table, [1, 2]))).toBe('a: b\n1: x\n2: x\n\n{% if %}');
});

it.each([
  ['{% if a %}\nx\n{% endif %}\n{{ a | nope }}', /^markdown: Syntax error on line 4/],
  [
    'a\n\n[x](example.com/{{ a }})',
    /^markdown: Syntax error on line 3: the link to "example.com\/"/,
  ],
  ['![logo](logo.png)', /must begin with https:\/\/, http:\/\/ or cid:/],
  ['[x](javascript:alert)', /must begin with https/],
])('refuses %j on its line', (markdown, message) => {
  expect(() => compileTemplate({ markdown }, { isNew: true })).toThrow(message);
});
