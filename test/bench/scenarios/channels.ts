import { startApnsFake } from '../../fakes/apns.js';
import { startFcmFake } from '../../fakes/fcm.js';
import { startTwilioFake } from '../../fakes/twilio.js';
import { startWebPushFake } from '../../fakes/web-push.js';
import { createDatabase } from '../../support/database.js';
import { until } from '../../support/until.js';
import { holding, startOurs } from '../contenders.js';
import { mail, perSecond, postSingly, scaled } from '../load.js';
import { alternate } from '../report.js';

const push = (device) => ({ method: 'push', user: { devices: [device] } });
const CHANNELS = {
  twilio: [startTwilioFake, () => ({ method: 'sms', user: { phone: '+12025550143' } })],
  fcm: [startFcmFake, (fake) => push(fake.device())],
  apns: [startApnsFake, (fake) => push(fake.device())],
  webpush: [startWebPushFake, (fake) => push(fake.subscribe())],
};

/** SMS and pushes a second on SQLite, against the tests' fakes, which verify and decrypt each one. */
export function channels() {
  return alternate(Object.keys(CHANNELS), (name) =>
    holding(async (hold) => {
      const [startFake, addressing] = CHANNELS[name];
      const fake = await hold(startFake());
      const { url } = await startOurs(
        hold,
        await hold(createDatabase('sqlite')),
        fake.env ?? fake.settings,
      );
      const request = mail(addressing(fake));

      async function send(count) {
        const [start, total] = [performance.now(), fake.messages.length + count];
        await postSingly(url, count, () => request);
        await until(() => fake.messages.length >= total, { timeoutMs: 300_000 });
        return { delivered: perSecond(count, start, performance.now()) };
      }
      await send(scaled(2000));
      return send(scaled(3000));
    }),
  );
}
