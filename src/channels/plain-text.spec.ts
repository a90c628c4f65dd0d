import { LIMITS } from '../notification/limits.js';
import { plainText } from './plain-text.js';

it.each([
  [{ text: ' As is ', html: '<p>Other</p>' }, ' As is '],
  [{ text: ' ', html: '<title>T</title><style>p{}</style><h1>Hi &amp; bye</h1>' }, 'Hi & bye'],
  [{ html: '<table><tr><td>Total</td><td>42</td></tr></table>' }, 'Total\n\n42'],
  [{ html: '<img src="a.png">' }, undefined],
  [{ subject: 'Hi' }, undefined],
])('reads %j as %j', (message, text) => {
  expect(plainText(message)).toBe(text);
});

it.each(['<div>', '<blockquote>a<br>', '<ul><li>a<br>', '<b>a', '<a href="x">a'])(
  'stays bounded on endlessly nested %s',
  (tag) => {
    const text = plainText({ html: `<p>Hi</p>${tag.repeat(LIMITS.textLength / tag.length)}` });
    expect(text).toMatch(/^Hi/);
    expect(text.length).toBeLessThan(LIMITS.textLength);
  },
);

it('stays bounded when every line is quoted many times over', () => {
  const html = `${'<blockquote>'.repeat(90)}<pre>${'a\n'.repeat(500_000)}`;
  expect(plainText({ html }).length).toBeLessThan(LIMITS.textLength);
});
