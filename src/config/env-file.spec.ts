import { CATALOG } from './catalog.js';
import { parseEnvFile } from './env-file.js';

const parse = (text) => parseEnvFile(text, '.env', CATALOG);

describe('parseEnvFile', () => {
  it.each([
    ['  export SMTP_PASS = secret  # comment', 'secret'],
    ['smtp_pass=secret', 'secret'],
    ['SMTP_PASS=p#ss', 'p#ss'],
    ['SMTP_PASS=#pass', '#pass'],
    ['SMTP_PASS=a=b$c\\d', 'a=b$c\\d'],
    ['SMTP_PASS=" p #ss " # comment', ' p #ss '],
    [String.raw`SMTP_PASS='a "b" \c'`, String.raw`a "b" \c`],
    [String.raw`SMTP_PASS="a \"b\" \\c"`, String.raw`a "b" \c`],
    ["SMTP_PASS='${OTHER}'", '${OTHER}'],
    ['SMTP_PASS="one\ntwo"', 'one\ntwo'],
    ['SMTP_PASS=\nSMTP_PASS=x\nSMTP_PASS=x', 'x'],
  ])('reads %j', (text, value) => {
    expect(parse(`# top\n\n${text}\nPORT=1 #comment`)).toEqual({ SMTP_PASS: value, PORT: '1' });
  });

  it('keeps a quoted name before its address, a bare PEM block and names of plugins', () => {
    const pem = '-----BEGIN PRIVATE KEY-----\nAAAA\nBB==\n-----END PRIVATE KEY-----';
    expect(parse(`EMAIL_FROM="Acme, Inc" <a@b.co>\nAPNS_KEY=${pem}\nslack_url=x`)).toEqual({
      EMAIL_FROM: '"Acme, Inc" <a@b.co>',
      APNS_KEY: pem,
      slack_url: 'x',
    });
  });

  it.each([
    ['SMTP_PASS hunter2', 'line 2: expected NAME=value'],
    ['SMTP_PASS: hunter2', 'line 2: expected NAME=value'],
    ['SMTP_PASS=hunter2 #x', 'line 2: SMTP_PASS has a #'],
    ['SMTP_PASS="hunter2', 'line 2: SMTP_PASS has a quote'],
    ['SMTP_PASS="hunter2"x', 'line 2: SMTP_PASS has a quote'],
    ['SMTP_PASS="hunter2\nSMTP_USER=ada"', 'line 2: SMTP_PASS has a quote'],
    ['SMTP_PASS=“hunter2”', 'line 2: SMTP_PASS has curly quotes'],
    ['SMTP_PASS=${hunter2}', 'line 2: SMTP_PASS holds ${…}'],
    ['SMTP_PASSWORD=hunter2', 'line 2: SMTP_PASSWORD is not a setting'],
    ['SMTP_PASS=hunter2\nSMTP_PASS=other', 'line 3: SMTP_PASS is already set'],
  ])('refuses %j without quoting it', (text, message) => {
    const read = () => parse(`PORT=1\n${text}`);
    expect(read).toThrow(`.env, ${message}`);
    expect(read).not.toThrow('hunter2');
  });
});
