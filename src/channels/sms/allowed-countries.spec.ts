import { SmsNotificationStrategy } from './sms.strategy.js';

const only = (...allowedCountries) => new SmsNotificationStrategy({ sms: { allowedCountries } });

it.each(['+12025550143', '+16135550143', '+442079460958', '+15005550006', '+447700900123'])(
  'lets %s through',
  (phone) => expect(() => only('us', 'CA', 'GB').check({ phone }, 'Hi')).not.toThrow(),
);

it.each([
  ['+18765550143', 'JM'],
  ['+447624123456', 'IM'],
  ['+4915112345678', 'DE'],
  ['+88234567890', 'no country'],
])('refuses %s, which is in %s', (phone, country) => {
  const strategy = only('US', 'CA', 'GB');
  expect(() => strategy.check({ phone }, 'Hi')).toThrow(`user.phone: Is a number in ${country},`);
  // Such a number may still stand in a profile, or be suppressed.
  expect(strategy.recipients({ phone })).toHaveLength(1);
});

it('does not start with a code that is no country', () => {
  expect(() => only('US', 'UK')).toThrow(/SMS_ALLOWED_COUNTRIES.*GB, which UK is not/);
});
