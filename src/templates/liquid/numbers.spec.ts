import fc from 'fast-check';
import { compileTemplate, renderTemplate } from '../template-renderer.js';

const variables = {
  paid: '9.00',
  total: '100.00',
  prices: ['100.00', 20, '9.5', '20.0'],
  lines: [{ price: '0.1', n: '1.0' }, { price: 0.2, n: 1 }, { n: 2 }],
  noise: 0.1 + 0.2,
};
const render = (text, more = {}) =>
  renderTemplate(compileTemplate({ text }), {
    variables: { ...variables, ...more },
    user: {},
    now: 0,
  }).text;

it.each([
  ['paid >= total', false],
  ['paid < total', true],
  ['paid == 9', true],
  ['paid != "9.0"', false],
  ['" 9 " <= paid', true],
  ['"9007199254740993" > "9007199254740992"', true],
  ['"9007199254740993" == "9007199254740992"', false],
  ['prices contains 100', true],
  ['total contains "0.0"', true],
  ['"01234" == "1234"', false],
  ['"+1202" == "1202"', false],
  ['"09" == 9', true],
  ['"2026-03-01" < "2026-11-01"', true],
  ['"apple" < "pear"', true],
  ['"" == 0', false],
  ['absent > 0', false],
  ['absent == nil and "" == blank and paid != empty', true],
])('%s is %s', (condition, holds) => {
  expect(render(`{% if ${condition} %}true{% else %}false{% endif %}`)).toBe(String(holds));
});

it.each([
  ['19.99 | times: 100 | floor', '1999'],
  ['1.1 | times: 100 | ceil', '110'],
  ['0.1 | plus: 0.2', '0.3'],
  ['total | minus: 99.9', '0.1'],
  ['0.3 | divided_by: 0.1 | floor', '3'],
  ['10 | divided_by: 3', '3.3333333333333335'],
  ['1 | divided_by: 3 | times: 3 | floor', '1'],
  ['-7 | divided_by: 2, true', '-4'],
  ['0.3 | modulo: 0.1', '0'],
  ['-1 | modulo: 3', '2'],
  ['1.005 | round: 2', '1.01'],
  ['-2.5 | round', '-3'],
  ['1250 | round: -2', '1300'],
  ['-0.4 | ceil', '0'],
  ['"-9.00" | abs | at_least: "10" | at_most: total', '10'],
  ['noise | times: 10 | ceil', '3'],
  ['"9007199254740993" | plus: 2', '9007199254740995'],
  ['12345678901234.56 | plus: 0.01', '12345678901234.57'],
  ['1 | divided_by: 10000000', '0.0000001'],
  ['lines | sum: "price"', '0.3'],
  ['prices | sort | join', '9.5 20 20.0 100.00'],
  ['prices | sort_natural | first', '9.5'],
  ['lines | sort: "price" | map: "n" | join', '1.0 1 2'],
  ['"b,10,a" | split: "," | sort | join', '10 a b'],
  ['prices | uniq | size', '3'],
  ['lines | where: "n", 1 | size', '2'],
  ['lines | reject: "n", "1" | size', '1'],
  ['lines | find_index: "price", "0.20"', '1'],
  ['lines | group_by: "n" | map: "name" | join', '1.0 2'],
  ['prices | slice: "1", "2" | join', '20 9.5'],
])('%s is %s', (expression, result) => {
  expect(render(`{{ ${expression} }}`)).toBe(result);
});

it('is the same in case, and in captured text', () => {
  expect(render('{% case paid %}{% when 8, 9 %}a{% when "b" %}b{% else %}c{% endcase %}')).toBe(
    'a',
  );
  expect(render('{% case absent %}{% when 0 %}a{% else %}c{% endcase %}')).toBe('c');
  expect(render('{% capture c %} 10 {% endcapture %}{% if c > paid %}a{% endif %}')).toBe('a');
});

it.each([
  '{% if "1,234.50" > 100 %}{% endif %}',
  '{% if "9,00" >= "100,00" %}{% endif %}',
  '{% if "$9" < total %}{% endif %}',
  '{{ "1;2,5" | split: ";" | sum }}',
  '{{ "12,50" | to_integer }}',
  '{{ 1 | modulo: 0 }}',
  '{% assign a = 7 %}{% for i in (1..99) %}{% assign a = a | times: a %}{% endfor %}',
])('refuses %s', (text) => {
  expect(() => render(text)).toThrow(expect.objectContaining({ code: 'invalid_variable' }));
});

it('agrees with whole cents, as numbers and as strings', () => {
  const cents = fc.integer({ min: -1e9, max: 1e9 });
  const text = '{{ a | plus: b | times: 100 | floor }} {% if a < b %}less{% endif %}';
  fc.assert(
    fc.property(cents, cents, fc.boolean(), (a, b, asString) => {
      const money = (amount) => (asString ? (amount / 100).toFixed(2) : amount / 100);
      expect(render(text, { a: money(a), b: money(b) })).toBe(`${a + b} ${a < b ? 'less' : ''}`);
    }),
    { seed: 1, numRuns: 300 },
  );
});
