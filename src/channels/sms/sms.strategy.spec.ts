import { Logger } from '@nestjs/common';
import { SmsNotificationStrategy } from './sms.strategy.js';

const ada = { phone: '+12025550143' };
const strategy = new SmsNotificationStrategy();
const blaming = (path) => expect.objectContaining({ issues: [expect.objectContaining({ path })] });

beforeAll(() => Logger.overrideLogger(false));

describe('phone numbers', () => {
  it.each([
    ['+1 (202) 555-0143', '+12025550143'],
    ['\u202a+44 (0)20 7946 0958\u202c', '+442079460958'],
    ['(+44) 20 7946 0958', '+442079460958'],
    ['tel:+1-202-555-0143', '+12025550143'],
    ['TEL:%2B1%20202%20555%200143\u200b', '+12025550143'],
    ['tel:555-0143;phone-context=+1-202', '+12025550143'],
    ['sms:+12025550143', '+12025550143'],
    ["'+1 202\u2011555\u20110143", '+12025550143'],
    ['+5215555550143', '+525555550143'],
    ['+52 1 (55) 5555-0143', '+525555550143'],
    ['+52 045 55 5555 0143', '+525555550143'],
    ['+54 11 15 5555 0143', '+5491155550143'],
    ['+15005550006', '+15005550006'],
    ['+19995550143', '+19995550143'],
  ])('%j is %s', (phone, to) => {
    expect(strategy.recipients({ phone, name: 'Ada' })).toEqual([{ to, user: { phone: to } }]);
  });

  it('are read in the default country, and none is guessed', () => {
    const british = new SmsNotificationStrategy({ sms: { defaultCountry: 'gb' } });
    expect(british.normalizeAddress('020 7946 0958')).toBe('+442079460958');
    expect(british.normalizeAddress('001 202 555 0143')).toBe('+12025550143');
    expect(() => strategy.recipients({ phone: '020 7946 0958' })).toThrow(
      /^user.phone.*SMS_DEFAULT_COUNTRY/,
    );
  });

  it.each(['044 55 5555 0143', '01 55 5555 0143', '1 55 5555 0143', '5215555550143'])(
    '%s loses the prefix that Mexico has retired',
    (phone) => {
      const mexican = new SmsNotificationStrategy({ sms: { defaultCountry: 'MX' } });
      expect(mexican.normalizeAddress(phone)).toBe('+525555550143');
    },
  );

  it.each([
    12025550143,
    '+5225555550143',
    '+5215555550143 ext. 7',
    '+1202555',
    '+12025550143, +12025550144',
    '+12025550143 ext. 7',
    'call +12025550143',
  ])('%j is refused', (phone) =>
    expect(() => strategy.recipients({ phone })).toThrow(blaming('user.phone')),
  );

  it.each([
    ['+1202555', 'too few digits'],
    ['+120255501431', 'too many digits'],
    ['+999 123 4567', 'country code that does not exist'],
    ['tel:+12025550143;ext=7', 'extension'],
    ['1.20256E+10', 'spreadsheet'],
    ['tel:2025550143', 'SMS_DEFAULT_COUNTRY'],
  ])('%j is refused for its true cause', (phone, cause) =>
    expect(() => strategy.recipients({ phone })).toThrow(cause),
  );

  it('may be absent, which lets a fallback run', () => {
    expect(() => strategy.recipients({})).toThrow(expect.objectContaining({ code: 'no_address' }));
  });
});

describe('text', () => {
  it.each([
    ['a'.repeat(160), 1, 'GSM-7'],
    [`${'a'.repeat(159)}€`, 2, 'GSM-7'],
    ['a'.repeat(306), 2, 'GSM-7'],
    [`${'a'.repeat(152)}€${'a'.repeat(152)}`, 3, 'GSM-7'],
    ['Grüße à Ñ\r\n', 1, 'GSM-7'],
    ['`', 1, 'UCS-2'],
    ['界'.repeat(70), 1, 'UCS-2'],
    ['界'.repeat(71), 2, 'UCS-2'],
    ['😀'.repeat(67), 3, 'UCS-2'],
    ['a'.repeat(1600), 11, 'GSM-7'],
  ])('is counted in segments and left unchanged (%#)', (text, segments, encoding) => {
    expect(strategy.preview(ada, text)).toEqual({ content: { text }, segments, encoding });
  });

  it.each([
    [{ text: 'Long', sms: { text: 'Short' } }, 'Short'],
    [{ subject: 'Hi', text: "D'Arcy & <Co>", sms: { text: '' } }, "D'Arcy & <Co>"],
    [{ html: '<p>A &amp; B</p>' }, 'A & B'],
    ['Gru\u0308n', 'Gr\u00fcn'],
  ])('of %j is %j', (message, text) => {
    expect(strategy.preview(ada, message).content).toEqual({ text });
  });

  it.each([
    ['message', ' '],
    ['message', { html: '<img src="a.png">' }],
    ['message', 'a'.repeat(1601)],
    ['message.text', { text: 'a'.repeat(1601) }],
    ['message.html', { html: 'a'.repeat(1601) }],
    ['message.sms.text', { text: 'Hi', sms: { text: 'a'.repeat(1601) } }],
    ['message.text', { text: { path: 'package.json' } }],
  ])('is refused at %s, by check and by send alike (%#)', async (path, message) => {
    expect(() => strategy.check(ada, message)).toThrow(blaming(path));
    await expect(strategy.send(ada, message)).rejects.toEqual(blaming(path));
  });
});

it('refuses everything when there is neither an account nor a sandbox', () => {
  expect(() => new SmsNotificationStrategy({ sandbox: false }).check(ada, 'Hi')).toThrow(
    expect.objectContaining({ code: 'channel_not_configured' }),
  );
});

describe('options', () => {
  const account = { accountSid: 'AC123', authToken: 'hunter2', from: '+15005550006' };

  it.each([
    ['sms.defaultCountry (SMS_DEFAULT_COUNTRY)', { defaultCountry: 'UK' }],
    ['(TWILIO_ACCOUNT_SID)', { twilio: [{ ...account, accountSid: 'hunter2' }] }],
    ['(TWILIO_AUTH_TOKEN)', { twilio: [{ ...account, authToken: undefined }] }],
    ['(TWILIO_API_SECRET)', { twilio: [{ ...account, apiKey: 'SK123' }] }],
    ['(TWILIO_BASE_URL)', { twilio: [{ ...account, baseUrl: 'localhost:80' }] }],
    ['sms.twilio[1].from (TWILIO_FROM_2)', { twilio: [account, { ...account, from: undefined }] }],
  ])('name %s, and no secret', (named, sms) => {
    const construct = () => new SmsNotificationStrategy({ sms });
    expect(construct).toThrow(named);
    expect(construct).not.toThrow('hunter2');
  });
});
