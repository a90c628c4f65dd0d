import { execFileSync } from 'node:child_process';
import { readableOn } from '../../html/contrast.js';
import { EmailNotificationStrategy } from '../email.strategy.js';

const EVERYTHING = `# Shipped

Hello **Ada**, _your_ ~~order~~ \`A-1\` is [on its way](https://a.example/t).

\`481516\`

[Track it](https://a.example/t)

| Item | Price |
| :-- | --: |
| Book | 12.00 |

- One
1. Two

> Quoted

\`\`\`
code
\`\`\`

---

![Map](https://a.example/m.png)`;
const BRAND = { name: 'A & <B>', color: '#fc0', footer: 'Street 1\n<Town>' };
/** What some client lacks, and what its reader gets instead. */
const REFINEMENTS = {
  '<body> element': 'the outer table has the same colour and language',
  '<style> element': 'the inline styles, with no dark mode of ours',
  '@media': 'the same',
  'border-radius': 'square corners',
  'display:none': 'max-height or mso-hide hides the preheader',
  'height property': "the logo's height attribute",
  overflow: 'display:none hides the preheader',
  'role attribute': 'a screen reader may announce a layout table',
  'table-layout': 'a very long word widens the mail',
  'white-space': 'a price may wrap',
  'word-break': 'a very long word widens the mail',
};

function mailOf(message, { brand = BRAND, locale, options = {} } = {}) {
  const strategy = new EmailNotificationStrategy({ brand, unsubscribeLabels: { de: 'Abmelden' } });
  return strategy.preview({ email: 'ada@example.com', locale }, message, options).content;
}

it('uses nothing that a main mail client lacks, except refinements that it can do without', () => {
  const { html } = mailOf(
    { markdown: EVERYTHING },
    { brand: { ...BRAND, logoUrl: 'https://a.example/l.png' } },
  );
  // The package is an ES module, which Jest on Node 20 cannot load.
  const script = `import { caniemail } from 'caniemail';
    const clients = ['apple-mail.*', 'gmail.*', 'outlook.*', 'yahoo.*'];
    const { issues } = caniemail({ clients, html: process.argv[1] });
    console.log(JSON.stringify([...new Set([...issues.errors.values()].flat().map(({ title }) => title))]));`;
  const unsupported = JSON.parse(
    String(execFileSync(process.execPath, ['--input-type=module', '-e', script, html])),
  );
  expect(unsupported.sort()).toEqual(Object.keys(REFINEMENTS));
});

it('makes a button of a labelled link that stands alone, and of no other', () => {
  const buttonsIn = (markdown) => mailOf({ markdown }).html.match(/class="button"/g)?.length ?? 0;
  expect(buttonsIn('**[Go](https://a.example)**')).toBe(1);
  expect(
    buttonsIn('[Go](https://a.example) now\n\nhttps://a.example\n\n- [Go](https://a.example)'),
  ).toBe(0);
});

it("keeps the brand's words as text, and picks readable colours for a pale brand", () => {
  const { html, text } = mailOf({ markdown: EVERYTHING });
  expect(html).toContain('A &amp; &lt;B&gt;');
  expect(html).toContain('Street 1<br>&lt;Town&gt;');
  expect(html).toMatch(/bgcolor="#ffcc00"[^>]*><a [^>]*color:#000000/);
  expect(html).toContain(`class="link" style="color:${readableOn('#ffffff', '#ffcc00')}"`);
  expect(text).toMatch(/\n-- \nStreet 1\n<Town>$/);
});

it("shows the name in the logo's place when images are off", () => {
  const brand = { name: 'Acme', logoUrl: 'https://a.example/l.png' };
  expect(mailOf({ markdown: 'Hi' }, { brand }).html).toContain('alt="Acme"');
});

it('has a preheader of the first words after the heading, and takes its subject from that heading', () => {
  const { html, subject } = mailOf({ markdown: EVERYTHING });
  expect(subject).toBe('Shipped');
  expect(html).toMatch(/display:none[^>]*>Hello Ada, your order A-1 is on its way\. 481516/);
});

it("links to unsubscribe in the reader's language, unless the author has placed that link", () => {
  const options = { unsubscribeUrl: 'https://n.example/u/1' };
  const { html, text } = mailOf({ markdown: 'Hallo' }, { locale: 'de-AT', options });
  expect(html).toMatch(
    /<html lang="de-AT" dir="ltr">[^]*href="https:\/\/n.example\/u\/1"[^>]*>Abmelden</,
  );
  expect(text).toContain('Abmelden: https://n.example/u/1');
  const placed = mailOf({ markdown: 'Hi. [Stop](https://n.example/u/1)' }, { options });
  expect(placed.html.match(/n\.example/g)).toHaveLength(1);
});

it('keeps the order of a phone number in right-to-left text', () => {
  const { html } = mailOf({
    markdown: 'اتصل بنا على +1 202 555 0143 أو [هنا](https://a.example/1234567)',
  });
  expect(html.match(/<span dir="ltr">.*?</g)).toEqual(['<span dir="ltr">+1 202 555 0143<']);
});

it.each(['text', 'html'])('keeps a %s that is given, and makes the other', (part) => {
  const mail = mailOf({ markdown: 'From Markdown', [part]: 'Given' });
  expect(mail[part]).toBe('Given');
  expect(mail[part === 'text' ? 'html' : 'text']).toContain('From Markdown');
});

it("stays far below Gmail's clip of 102 kB with a table of a hundred rows", () => {
  const rows = '| A product with a name | 2 | 1.234,50 € |\n'.repeat(100);
  const { html } = mailOf({ markdown: `${EVERYTHING}\n\n| a | b | c |\n|-|-:|-:|\n${rows}` });
  expect(Buffer.byteLength(html)).toBeLessThan(55_000);
});

it.each([
  [{ color: 'red' }, 'brand.color (BRAND_COLOR)'],
  [{ logoUrl: 'javascript:x' }, 'brand.logoUrl (BRAND_LOGO_URL)'],
])('refuses the brand %j by name', (brand, name) => {
  expect(() => new EmailNotificationStrategy({ brand })).toThrow(name);
});
