import { LIMITS } from '../notification/limits.js';
import { plainText } from './plain-text.js';

it.each([
  [{ text: ' As is ', html: '<p>Other</p>' }, ' As is '],
  [{ text: ' ', html: '<title>T</title><style>p{}</style><h1>Hi &amp; bye</h1>' }, 'Hi & bye'],
  [{ html: '<img src="a.png">' }, undefined],
  [{ subject: 'Hi' }, undefined],
])('reads %j as %j', (message, text) => {
  expect(plainText(message)).toBe(text);
});

it.each([
  `<div style="display:none">Preview${'&nbsp;&zwnj;'.repeat(500)}</div>`,
  '<span style="color: red; DISPLAY : None !important"><b>Preview</b></span>',
  '<div hidden><a href="https://example.com">Preview</a><br><img alt="a"></div>',
  '<div style="max-height:0px;overflow:hidden">Preview</div>',
  '<div style="opacity:0">Preview</div>',
  '<div style="visibility:hidden">Preview</div>',
  '<div style="font-size:0">Preview</div>',
  '<style>/* a */ p, .pre { display: none }</style><span class="x pre">Preview</span>',
  '<style>div#a{display:none!important}</style><div id="a" style="display:block">Preview</div>',
  `<div>${'&#847;&zwnj;&nbsp;&#8199;&shy;&#65279;'.repeat(100)}</div>`,
  '<!--[if mso]><p>Outlook</p><![endif]--><template>a</template><script>a()</script>',
  '<img src="open.gif" alt="pixel" width="1" height="1">',
])('shows nothing of %.70s', (hidden) => {
  expect(plainText({ html: `${hidden}<p>Code 123456</p>` })).toBe('Code 123456');
});

it.each([
  ['<td style="font-size:0px"><div style="font-size:13px">Hi</div></td>', 'Hi'],
  ['<p style="visibility:hidden">a <b style="visibility:visible">Hi</b></p>', 'Hi'],
  ['<p style="opacity:0.9;line-height:0;overflow:hidden;mso-hide:all">Hi</p>', 'Hi'],
  [
    '<style>@media (max-width:600px){.a{display:none}.b{display:none}}</style><p class="a b">Hi',
    'Hi',
  ],
  [
    'A<table><tr><td>Tea<td>&nbsp;<td><b>4</b><tr><td>Total<td>42</table>B',
    'A\n\nTea | 4\nTotal | 42\n\nB',
  ],
  [
    '<table><tr><th>Item<th>Size<th>Sum<tr><td><p>Tea<br>green</p><td><td>4<tr><td>Paid</table>',
    'Item | Size | Sum\nTea green | | 4\nPaid',
  ],
  [
    '<table><tr><td><a href="https://a.example">Tea</a><td hidden>0<td>4</table>',
    'Tea [https://a.example] | 4',
  ],
  ['<table><tr><td>Hi<td><table><tr><td>Total<td>42</table></table>', 'Hi\n\nTotal | 42'],
  ['<table role="presentation"><tr><td>Left<td>Right</table>', 'Left\n\nRight'],
  ['<table><tr><td><h1>News</h1><td><p>Story</p></table>', 'News\n\nStory'],
  ['<table><tr><td>One<tr><td>Two</table>', 'One\n\nTwo'],
  ['<dl><dt>Total</dt><dd>42</dd><dt>Due</dt><dd>Now</dd></dl>', 'Total\n42\nDue\nNow'],
  ['<details><summary>A</summary>B</details><address>C</address>D', 'A\nB\nC\nD'],
  ['<span style="display:block">A</span>B<button>C</button><button>D</button>', 'A\nB C D'],
  ['<b>12</b><i>34</i> 10<sup>2</sup> 1<sup>st</sup> <s>20</s>15', '1234 10^2 1st 20 15'],
  ['<ol start="3"><li><p>A<ul><li>B</ul><li>C</ol>', '3. A\n\n* B\n4. C'],
  ['A<br>B<br><br>C&nbsp;D<pre> e\n  f</pre>', 'A\nB\n\nC D\n\n e\n  f'],
  [
    '<a href="https://a.example"><img src="b.png" alt="Pay now"></a>',
    'Pay now [https://a.example]',
  ],
  ['<a href="https://a.example"><img src="b.png"></a>', 'https://a.example'],
  ['<a href="mailto:a@b.example">a@b.example</a> <a href="#top">Up</a>', 'a@b.example Up'],
  ['می&zwnj;خواهم 👩&zwj;💻', 'می\u200cخواهم 👩\u200d💻'],
])('reads %s', (html, text) => {
  expect(plainText({ html })).toBe(text);
});

it.each([
  ['an image', `<img src="data:image/png;base64,${'A'.repeat(LIMITS.textLength - 100)}">`],
  ['many tags', '<tr><td></td></tr>'.repeat(20_000)],
  ['deep nesting', '<div>'.repeat(500)],
])('reads on after %s', (_, filler) => {
  expect(plainText({ html: `Code${filler}<p>123456` })).toBe('Code\n\n123456');
});

it.each(['<div>', '<blockquote>a<br>', '<ul><li>a<br>', '<b>a', '<a href="x">a'])(
  'refuses endlessly nested %s rather than cut it short',
  (tag) => {
    const html = tag.repeat(LIMITS.textLength / tag.length);
    expect(() => plainText({ html })).toThrow(/^message.html: Nested over 1000/);
  },
);
