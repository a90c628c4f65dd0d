import { plainText } from '../plain-text.js';
import { messageForPlugin } from './for-plugins.js';
import { literal } from './literal.js';
import { parseMarkdown } from './parse-markdown.js';

const linksIn = (markdown) =>
  parseMarkdown(markdown).blocks.flatMap(({ spans = [] }) => spans.flatMap(({ url }) => url ?? []));

it.each([
  ['# Hi\n\n**Bold**, _slanted_ and `code`', 'Hi\n\nBold, slanted and code'],
  ['Thanks,\r\nThe team', 'Thanks,\nThe team'],
  ['\uFEFF# Hi', 'Hi'],
  ['See [it](https://a.example/x_y).', 'See it (https://a.example/x_y).'],
  ['[Open it](https://a.example/x)', 'Open it: https://a.example/x'],
  ['[Ready?](https://a.example/x)', 'Ready? https://a.example/x'],
  ['https://a.example/a_b_c', 'https://a.example/a_b_c'],
  [
    '[us](mailto:a@b.example) or [+1 202 555 0143](tel:+12025550143)',
    'us (a@b.example) or +1 202 555 0143',
  ],
  ['* a\n  * b\n\n3. c\n4. d', '- a\n  - b\n\n3. c\n4. d'],
  ['| a | b | c |\n|-|-|-|\n| 1 | 2 | 3 |\n| Sum | | 6 |', 'a / b / c\n1 / 2 / 3\nSum: 6'],
  ['| a | b | c |\n|-|-|-|\n| y | 2 | |', 'a / b / c\ny / 2 / -'],
  ['| | |\n|-|-|\n| Total | 6 |', 'Total: 6'],
  ['> Quoted\n\n---\n\n```\n a *b*\n```', 'Quoted\n\n a *b*'],
  ['![A chart](https://a.example/c.png)', 'A chart'],
  ['<b onclick="x">raw</b> &amp; \\*', '<b onclick="x">raw</b> & *'],
  ['    Indented, and **bold**', 'Indented, and bold'],
  ['[App](shop://orders/1) [No](javascript:alert(1))', 'App (shop://orders/1) No'],
])('makes %j the text %j', (markdown, text) => {
  expect(plainText({ markdown })).toBe(text);
});

it('prefers text to Markdown, and Markdown to HTML', () => {
  expect(plainText({ text: 'a', markdown: 'b', html: 'c' })).toBe('a');
  expect(plainText({ markdown: 'b', html: 'c' })).toBe('b');
  expect(plainText({ markdown: ' ', html: 'c' })).toBe('c');
});

it('leaves out a heading that repeats the title above it', () => {
  expect(plainText({ markdown: '# Shipped\n\nToday' }, 'Shipped')).toBe('Today');
});

it.each([
  ['', 'https://a.example/r?t=a_b&x=(1)', '', 'https://a.example/r?t=a_b&x=(1)'],
  ['', ' https://a.example/ü b ', '', 'https://a.example/%C3%BC%20b'],
  ['', 'https://a.example', '/x', 'https://a.example/x'],
  ['https://a.example/?q=', 'a&b=c #d', '&z', 'https://a.example/?q=a%26b%3Dc%20%23d&z'],
  ['https://a.example/u/', '../admin?x', '', 'https://a.example/u/..%2Fadmin%3Fx'],
  ['https://a.example', '/orders?id=1', '', 'https://a.example/orders?id=1'],
  ['https://a.example', '.evil.example', '', 'https://a.example/.evil.example'],
  ['https://', 'acme', '.a.example/', 'https://acme.a.example/'],
  ['https://', 'a.example:8443', '/x', 'https://a.example:8443/x'],
  [literal('https://a.example/app'), '/orders/4', '', 'https://a.example/app/orders/4'],
  ['mailto:', 'a@b.example?bcc=c', '', 'mailto:a@b.example%3Fbcc%3Dc'],
  ['tel:', '+1 (202) 555-0143', '', 'tel:+12025550143'],
  ['', 'javascript:alert(1)', '', undefined],
  ['', 'ht\ttps://a.example', '', undefined],
  ['', '//a.example', '', undefined],
])('joins %j, the value %j and %j to the link %j', (before, value, after, url) => {
  expect(linksIn(`[x](${before}${literal(value)}${after})`)[0]).toBe(url);
});

it.each([
  ['שלום Ada', 'rtl'],
  [`مرحبا ${literal('a long English value that the author did not write')}`, 'rtl'],
  [`Hello ${literal('مرحبا مرحبا مرحبا')}`, 'ltr'],
  [literal('שלום'), 'rtl'],
])('finds the direction of %j', (markdown, direction) => {
  expect(parseMarkdown(markdown).direction).toBe(direction);
});

it.each([
  ['table', `|a|b|\n|-|-|\n${'|1|2|\n'.repeat(5001)}`, 'table cells'],
  ['nesting', `${'> '.repeat(40)}x`, 'Nested over 32'],
  [
    'expansion',
    `${'[a] '.repeat(300)}\n\n[a]: https://a.example/${'x'.repeat(10_000)}`,
    'add up to',
  ],
])('refuses too much %s by name', (_, markdown, reason) => {
  expect(() => parseMarkdown(markdown)).toThrow(new RegExp(`^message.markdown: .*${reason}`));
});

it('gives a plugin text, and Markdown in which another parser keeps a value as text', () => {
  expect(messageForPlugin('pager', { markdown: `**Hi** ${literal('[a](b)')}` })).toEqual({
    text: 'Hi [a](b)',
    markdown: '**Hi** \\[a\\]\\(b\\)',
  });
});
