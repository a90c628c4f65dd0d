import fc from 'fast-check';
import { smsText } from '../channels/sms/sms.js';
import { InvalidInputError } from '../notification/errors.js';
import { compileTemplate, renderTemplate } from './template-renderer.js';
import { templateSchema } from './template.schema.js';

const NAME = "D'Arcy & <Co>";
const ESCAPED = 'D&#39;Arcy &amp; &lt;Co&gt;';
const now = Date.parse('2026-03-01T13:30:00Z');

const compile = (template) => compileTemplate(templateSchema.parse(template));
const render = (template, variables = {}, rest = {}) =>
  renderTemplate(compile(template), { variables, user: {}, now, ...rest });

function failure(action) {
  try {
    return { result: action() };
  } catch (error) {
    if (!(error instanceof InvalidInputError)) throw error;
    return { code: error.code, ...error.issues[0] };
  }
}

describe('compiling', () => {
  it.each([
    ['{% if a %}', 'not closed'],
    ['{{ a ', 'not closed'],
    ['{{ a | shout }}', 'undefined filter: shout'],
    ['{% cycle a | shout %}', 'undefined filter: shout'],
    ['{{ a | where_exp: "i", b }}', 'undefined filter: where_exp'],
    ['{% include "a" %}', 'reads no file'],
    ['{% liquid render name %}', 'Name a stored template in quotes'],
    ['{% layout "a" %}', 'reads no file'],
  ])('refuses %s with its part and line', (source, reason) => {
    expect(failure(() => compile({ locales: { de: { html: `<p>\n${source}` } } }))).toEqual({
      code: 'template_syntax',
      path: 'locales.de.html',
      message: expect.stringMatching(`line 2: .*${reason}`),
    });
  });
});

describe('a syntax error', () => {
  const save = (html) => compileTemplate({ html }, { isNew: true });

  it.each([
    ['{% if n &gt; 1 %}', 'HTML entity'],
    ['{% if a &amp;&amp; b %}', 'HTML entity'],
    ['{% if a && b %}', 'Write "and"'],
    ['{% if a || b %}', 'Write "or"'],
    ['{% if a = 1 %}', 'Compare with =='],
    ['{% if a === 1 %}', 'Compare with =='],
    ['{% if !a %}', '"not"'],
    ['{% if a == “b” %}', 'curly quotes'],
    ['{% if a ≥ 1 %}', 'Write >='],
    ['{% if a\u200b %}', 'invisible'],
    ['{% if a AND b %}', 'One operator'],
    ['{% if a is 2 %}', 'One operator'],
    ['{% if a <> 2 %}', 'One operator'],
    ['{{ first name }}', 'One operator'],
    ['{{ a - 1 }}', 'minus'],
    ['{% elif a %}', 'elsif'],
    ['{{ a | default: ‘you’ }}', 'curly quotes'],
    ['{{ a | date: “%d. %B” }}', 'curly quotes'],
    ['{{ a | default: &quot;you&quot; }}', 'HTML entity'],
    ['{{ <b>a</b> }}', 'HTML tag'],
    ['{{ a * 2 }}', 'times'],
    ['{{#if a}}', 'Handlebars'],
    ['{{ a | shout }}', 'undefined filter'],
  ])('quotes %s', (tag, hint) => {
    const end = tag.startsWith('{% if') ? '{% endif %}' : '';
    const { message } = failure(() => save(`{{ fine }}\n<p>${tag}a${end}</p>{{ fine }}`));
    expect(message).toContain(`line 2: in ${tag}`);
    expect(message).toContain(hint);
  });

  it('is not seen in prose, strings or comments, nor in a template that is already stored', () => {
    const html = `“a” {{ "\\\\" | append: "“b”" }}{% if not a and not b %}{% endif %}{% # it’s %}{% comment %}{{ ’ }}{% endcomment %}{% raw %}{{ ’ }}{% endraw %}`;
    expect(failure(() => save(html))).toHaveProperty('result');
    expect(render({ text: '{% if a == ‘b’ %}c{% endif %}d' }, { a: 1 }).text).toBe('d');
  });
});

describe('an SMS', () => {
  const cost = (source, value, locale, rest = { bySms: true }) =>
    render(source, { value }, { user: { locale }, ...rest });

  it.each([
    ['currency: "EUR"', 1234.5, 'de', '1.234,50 €'],
    ['currency: "CHF"', 1234.5, 'de-CH', "CHF 1'234.50"],
    ['currency: "INR"', 5, 'en-IN', 'INR 5.00'],
    ['currency: "PLN"', 5, 'pl', '5,00 PLN'],
    ['number', -1234.5, 'sv', '-1 234,5'],
    ['percent', 0.25, 'fr', '25 %'],
    ['date: "%X"', now, 'en', '1:30:00 PM'],
    ['time', now, 'es-CO', '1:30 p. m.'],
  ])('stays in GSM-7 with %s of %j in %s', (filter, value, locale, text) => {
    const source = `{{ value | ${filter} }}`;
    expect(cost({ sms: { text: source } }, value, locale, {}).sms.text).toBe(text);
    for (const part of ['text', 'html']) {
      expect(smsText(cost({ [part]: source }, value, locale))).toBe(text);
    }
  });

  it('changes neither the email, nor the words, nor a text that needs Unicode anyway', () => {
    const text = '{{ value | currency: "EUR" }}';
    expect(cost({ text }, 5, 'de').text).toBe('5,00\u00a0€');
    expect(cost({ text }, 5, 'de', {})).toEqual({ text: '5,00\u00a0€' });
    expect(cost({ text: '{{ value }}' }, 'a\u00a0b', 'de')).toEqual({ text: 'a\u00a0b' });
    expect(cost({ text: 'कुल {{ value | currency: "INR" }}' }, 5, 'hi')).toEqual({
      text: 'कुल ₹5.00',
    });
  });
});

describe('escaping', () => {
  it('leaves no entity after strip_html in a text', () => {
    expect(render({ text: '{{ a | strip_html }}' }, { a: '<p>A &amp; B</p>' }).text).toBe('A & B');
  });

  it('renders every string but attachment content, and escapes only html', () => {
    const message = (text, html) => ({
      subject: text,
      text,
      html,
      data: { list: [text, 1, null], html: text },
      email: {
        cc: [text],
        headers: { 'X-A': text },
        attachments: [{ filename: text, content: '{{' }],
      },
      sms: { text },
      push: { title: text, badge: 1 },
    });
    expect(render(message('Hi {{name}}', 'Hi {{name}}'), { name: NAME })).toEqual(
      message(`Hi ${NAME}`, `Hi ${ESCAPED}`),
    );
  });

  const CAPTURE = '{% capture c %}{{ name }}{% endcapture %}';
  const BOLD = '{% capture b %} <b>{{ name }}</b> {% endcapture %}';

  it.each([
    ['{{ name | escape }}', ESCAPED],
    ['{{ name | escape | escape_once | xml_escape | raw }}', ESCAPED],
    ['{% assign a = name | escape %}{{ a }}', ESCAPED],
    ['{% echo name %}', ESCAPED],
    ['{% liquid echo name | escape %}', ESCAPED],
    ['{% cycle name, "b" %}', ESCAPED],
    ['{{ absent | default: name }}', ESCAPED],
    ['{% echo name | raw %}{% cycle name | raw %}', NAME + NAME],
    ['{% for i in (1..2) %}{% cycle "g": name, "b" %}{% endfor %}', `${ESCAPED}b`],
    ['{{ list }}', ESCAPED + ESCAPED],
    ['{{ name | raw }}', NAME],
    ['{{ "<hr>" | raw | append: name }}', `<hr>${ESCAPED}`],
    ['{{ lines | newline_to_br }}', '&lt;a<br />\nb'],
    ['{{ lines | escape | newline_to_br }}', '&lt;a<br />\nb'],
    ['{{ lines | escape | replace: "\\n", "<br>" }}', '&lt;a<br>b'],
    ['{{ name | escape | truncate: 8, "" | upcase }}', 'D&#39;ARCY &amp;'],
    [`${BOLD}{{ b | strip | default: "x" }}`, `<b>${ESCAPED}</b>`],
    [`${BOLD}{{ name | append: b }}`, `${ESCAPED} <b>${ESCAPED}</b> `],
    [`${BOLD}{{ b | strip_html | strip }}`, ESCAPED],
    ['{{ "<p>Tom &amp; Jo&hellip;</p>" | strip_html }}', 'Tom &amp; Jo…'],
    ['{{ "<p>Tom &amp; Jo</p>" | strip_html | truncate: 5, "" | escape }}', 'Tom &amp;'],
    ['{{ "&lt;script&gt; a&copy=1" | strip_html | raw }}', '&lt;script&gt; a&amp;copy=1'],
    [`${CAPTURE}{% capture d %}{% cycle c %}{% endcapture %}{% echo d %}`, ESCAPED],
    [`${CAPTURE}{{ list | push: c | join: "<br>" }}`, [ESCAPED, ESCAPED, ESCAPED].join('<br>')],
    [`${CAPTURE}{{ c | url_encode }}`, 'D&#39;Arcy+%26+%3CCo%3E'],
    [`${CAPTURE}{{ c.size }} {{ c | size }} {% if c == name %}same{% endif %}`, '13 13 same'],
    ['{% capture c %} {% endcapture %}{% if c == blank %}blank{% endif %}', 'blank'],
  ])('%s', (html, expected) => {
    expect(render({ html }, { name: NAME, list: [NAME, NAME], lines: '<a\nb' }).html).toBe(
      expected,
    );
  });

  it('lets no chain of filters print a tag from a variable', () => {
    const filter = fc.constantFrom(
      ...`escape,escape_once,newline_to_br,strip,strip_html,upcase,json,url_decode,url_encode,first,reverse,
        append: v,prepend: c,default: v,replace: "a"; v,split: v,split: "a",join: v,push: v,push: c,
        truncate: 3; v,truncatewords: 1; v,slice: 1; 9,array_to_sentence_string: v`
        .split(',')
        .map((text) => text.replace(';', ',')),
    );
    fc.assert(
      fc.property(fc.constantFrom('v', 'c'), fc.array(filter, { maxLength: 5 }), (start, chain) => {
        const html = `{% capture c %}<i>a {{ v }}{% endcapture %}{{ ${[start, ...chain].join('|')} }}`;
        expect(render({ html }, { v: '<x>a <x>' }).html).not.toMatch(/<x/i);
      }),
      { numRuns: 1000 },
    );
  });

  it('never runs a value as template code', () => {
    const layout = compile({ text: '[{{ content }}]', html: '[{{ content }}]' });
    const message = render(
      { text: '{{ a }}', html: '{{ a | raw }}' },
      { a: '{{ b }}', b: 1 },
      { layout },
    );
    expect(message).toEqual({ text: '[{{ b }}]', html: '[{{ b }}]' });
  });
});

describe('variables', () => {
  it.each([
    ['{{ name }}', {}, 'name'],
    ['{{ name }}', { name: null }, 'name'],
    ['{{ order.id }}', { order: { id: null } }, 'order.id'],
    ['{{ user.name }}', {}, 'user.name'],
    ['{{ shirt.size }}', { shirt: { color: 'red' } }, 'shirt.size'],
    ['{% assign a = name | upcase %}', {}, 'name'],
    ['{% for item in items %}{% endfor %}', {}, 'items'],
    ['{{ constructor }}', {}, 'constructor'],
    ['{{ a.__proto__ }}', { a: {} }, 'a.__proto__'],
    ['{% for i in (1..1) %}{{ forloop.constructor }}{% endfor %}', {}, 'forloop.constructor'],
  ])('%s with %j lacks %s', (source, variables, name) => {
    expect(failure(() => render({ sms: { text: `Hi\n${source}` } }, variables))).toEqual({
      code: 'missing_variable',
      path: `variables.${name}`,
      message: expect.stringMatching(`"${name}".*sms.text, line 2`),
    });
  });

  it('lets conditions, default and where meet absent ones', () => {
    const text = `{% if a.b %}x{% endif %}{% unless n %}1{% endunless %}{% if a == nil %}2{% endif %}{{ n | default: 3 }}{{ items | where: "urgent" | size }}`;
    expect(render({ text }, { n: null, items: [{ urgent: true }, {}] }).text).toBe('1231');
  });

  it('says that unsubscribe_url needs a category', () => {
    expect(failure(() => render({ text: '{{ unsubscribe_url }}' })).message).toContain(
      '`category`',
    );
  });

  it("puts the caller's user over the profile, and built-ins over all", () => {
    const text = '{{ user.name }} {{ user.email }} {{ count }} {{ user.deviceToken | default: 0 }}';
    const rest = { user: { name: 'A', email: 'a@b.co', deviceToken: 't' }, builtIns: { count: 2 } };
    const variables = { user: { name: 'B', email: null }, count: 1 };
    expect(render({ text }, variables, rest).text).toBe('B a@b.co 2 0');
  });

  it('carries nothing from one part or render to the next', () => {
    const template = compile({ subject: '{% increment n %}', text: '{% increment n %}' });
    const input = { variables: { n: 5 }, user: {}, now };
    renderTemplate(template, input);
    expect(renderTemplate(template, input)).toEqual({ subject: '5', text: '5' });
  });
});

describe('locales and layouts', () => {
  const template = {
    subject: 'en',
    text: 'en',
    push: { title: 'en', body: 'en' },
    locales: { de: { subject: 'de', text: 'de', push: { body: 'de' } }, 'de-AT': { text: 'at' } },
  };

  it.each([
    ['de-AT', { subject: 'de', text: 'at', push: { title: 'en', body: 'de' } }],
    ['de-CH', { subject: 'de', text: 'de', push: { title: 'en', body: 'de' } }],
    ['fr', { subject: 'en', text: 'en', push: { title: 'en', body: 'en' } }],
  ])('falls back part by part for %s', (locale, expected) => {
    expect(render(template, {}, { user: { locale } })).toEqual(expected);
  });

  it('picks the script that the user reads', () => {
    const chinese = { text: 'en', locales: { zh: { text: '发货' }, 'zh-TW': { text: '發貨' } } };
    expect(render(chinese, {}, { user: { locale: 'zh-Hant-TW' } }).text).toBe('發貨');
  });

  it('wraps html and text in the layout of the locale, escaping once', () => {
    const layout = compile({
      subject: 'unused',
      html: '<main>{{ content }}</main>{{ name }}',
      text: '{{ content }} Bye',
      locales: { de: { text: '{{ content }} Ciao' } },
    });
    const body = { html: '<b>{{ name }}</b>', text: '{{ name }}' };
    expect(
      render(body, { name: NAME, content: 'x' }, { layout, user: { locale: 'de-AT' } }),
    ).toEqual({
      html: `<main><b>${ESCAPED}</b></main>${ESCAPED}`,
      text: `${NAME} Ciao`,
    });
    expect(render({ text: 'a' }, {}, { layout })).toEqual({ text: 'a Bye' });
  });

  it('attributes errors in the layout to the layout', () => {
    const wrap = (html) => failure(() => render({ html: 'a' }, {}, { layout: compile({ html }) }));
    expect(wrap('{{ content }}{{ brand }}').message).toContain("the layout's html, line 1");
    expect(wrap('<main></main>').code).toBe('invalid_layout');
  });
});

describe('dates and numbers', () => {
  const vienna = { locale: 'de', timeZone: 'Europe/Vienna' };
  const at = '2026-03-01T13:30:00Z';

  it.each([
    ['date', at, vienna, '1. März 2026'],
    ['date: "%a %d.%m. %H:%M"', at, vienna, 'So. 01.03. 14:30'],
    ['time', at, vienna, '14:30'],
    ['datetime', at, vienna, '01.03.2026, 14:30'],
    ['datetime', 'now', {}, 'Mar 1, 2026, 1:30 PM'],
    ['date', at, { locale: 'tlh' }, 'March 1, 2026'],
    ['date: "%-d %B"', at, { locale: 'pl' }, '1 marca'],
    ['date: "%B %b"', at, { locale: 'ja' }, '3月 3月'],
    ['date: "%B"', at, { locale: 'ko' }, '3월'],
    ['date: "%b"', at, { locale: 'cs' }, 'bře'],
    ['time', at, { locale: 'de', timeZone: '+05:45' }, '19:15'],
    ['time: "long"', at, { locale: 'de', timeZone: '-0330' }, '10:00:00 UTC-3:30'],
    ['date: "%R", "GMT+2"', at, vienna, '15:30'],
    ['currency: "USD"', -0.001, {}, '$0.00'],
    ['date: "%F %T %:z", "Asia/Kolkata"', at, vienna, '2026-03-01 19:00:00 +05:30'],
    ['date: "%F"', '2026-03-01', { timeZone: 'America/Los_Angeles' }, '2026-03-01'],
    ['time', '2026-03-29T01:30:00Z', vienna, '03:30'],
    ['time', '2026-03-01 13:30:00 +0000', vienna, '14:30'],
    ['time', now / 1000, vienna, '14:30'],
    ['time', now, vienna, '14:30'],
    ['number: 2', 1234.5, vienna, '1.234,50'],
    ['number', '9007199254740993', {}, '9,007,199,254,740,993'],
    ['currency: "EUR"', 1234.5, vienna, '1.234,50 €'],
    ['divided_by: 100 | currency: "usd", 0', '1200', {}, '$12'],
    ['percent', 0.25, vienna, '25 %'],
  ])('%s of %j for %j', (filter, value, user, expected) => {
    const { text } = render({ text: `{{ value | ${filter} }}` }, { value }, { user });
    expect(text.replace(/\s/g, ' ')).toBe(expected);
  });

  it.each([
    ['date', 'soon'],
    ['date', '01/02/2026'],
    ['date', '2026-02-30'],
    ['date', 20260301],
    ['date: "YYYY"', at],
    ['date: "%Q"', at],
    ['date: "long", "Mars/Base"', at],
    ['date: "long", "BST"', at],
    ['number', '1,5'],
    ['number', ''],
    ['currency', 1],
    ['times: 2', 'two'],
    ['divided_by: 0', 1],
    ['default: 1', { an: 'object' }],
  ])('refuses %s of %j', (filter, value) => {
    expect(failure(() => render({ text: `{{ value | ${filter} }}` }, { value }))).toMatchObject({
      code: 'invalid_variable',
      message: expect.stringContaining(`text, line 1, {{ value | ${filter} }}`),
    });
  });
});

describe('limits', () => {
  const loop = (body) => `{% for i in list %}${body}{% endfor %}`;
  const list = Array.from({ length: 5000 }, (_, index) => index);

  it('does not count the time for which the process is paused', () => {
    let now = 0;
    const clocks = [performance, Date].map((clock) =>
      jest.spyOn(clock, 'now').mockImplementation(() => (now += 5000)),
    );
    const { text } = render({ text: loop('x') }, { list });
    for (const clock of clocks) clock.mockRestore();
    expect(text).toHaveLength(5000);
  });

  it.each([
    ['work limit', { text: loop(loop(loop(''))) }],
    ['memory limit', { text: '{% for i in (1..1000000000) %}{% endfor %}' }],
    ['memory limit', { text: `{% assign a = "a" %}${loop('{% assign a = a | append: a %}')}` }],
    ['output limit', { html: loop('x'.repeat(1000)) }],
    ['output limit', { html: `{% capture a %}${loop('x'.repeat(1000))}{% endcapture %}` }],
    ['rendered subject', { subject: loop('x') }],
    ['10000 tags', { text: '{{ 1 }}'.repeat(10_001) }],
  ])('stops at the %s', (limit, template) => {
    expect(failure(() => render(template, { list }))).toMatchObject({
      code: 'template_limit',
      message: expect.stringContaining(limit),
    });
  });
});
