// The far end of each channel. Every send is noted as an arrival, and meets its request's next fate.
import { fcmError, startFcmFake } from '../fakes/fcm.js';
import { startSmtpFake } from '../fakes/smtp.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { closing } from '../support/cleanup.js';
import { pluginFile } from '../support/plugins.js';
import { at } from '../support/providers.js';

/**
 * - `taken`, `busy` and `refused`: a plain yes, later and no.
 * - `lost`: taken, but the answer never comes.
 * - `held`: taken, and answered when an operation lets go.
 * - `crossed`: taken, after the failure of the copy before has been reported.
 */
export const FATES = { taken: 6, busy: 2, refused: 2, lost: 3, held: 3 };
const MAX_HELD = 2;

export const marksIn = (text) => [...new Set(text.match(/MARK\d+Xperson\d+x/g))];

export async function startProviders(world, clock) {
  const smtp = await closing(startSmtpFake());
  const twilio = await closing(startTwilioFake());
  const fcm = await closing(startFcmFake({ clock }));

  async function arrive(method, to, text, sms?) {
    const marks = marksIn(text);
    const earlier = world.arrivalsOf(marks[0], method).at(-1);
    const fate = world.requests.find(({ mark }) => mark === marks[0])?.fates.shift() ?? 'taken';
    const kept = fate !== 'busy' && fate !== 'refused';
    world.noteArrival({ method, to, marks, fate, kept, sms });
    if (fate === 'crossed' && earlier?.sms && earlier.kept) await report(earlier, 'undelivered');
    if (fate === 'held' && world.held.length < MAX_HELD) {
      await new Promise((release) => world.held.push(release));
    }
    return fate;
  }

  /** Twilio's later word on one copy. */
  async function report(arrival, status) {
    if (status === 'undelivered') arrival.undelivered = true;
    const extra = status === 'undelivered' ? { ErrorCode: '30003' } : {};
    expect((await twilio.sendStatus(arrival.sms, status, extra, world.api.url)).status).toBe(200);
  }

  smtp.behave = at('data', async ({ mail }) => {
    const fate = await arrive('email', mail.to.join(), mail.raw);
    const refused = { code: 554, text: '5.6.0 Message content rejected' };
    return { busy: { code: 451 }, refused, lost: 'reset-after-keep' }[fate];
  });
  twilio.behave = async (sms) => {
    const fate = await arrive('sms', sms.to, sms.body, sms);
    const refused = { status: 400, code: 21211 };
    return { busy: { status: 429, code: 20429 }, refused, lost: { status: 500, keep: true } }[fate];
  };
  fcm.behaviour = async (message) => {
    const fate = await arrive('push', message.token, JSON.stringify(message));
    const refused = fcmError(400, 'INVALID_ARGUMENT');
    return { busy: fcmError(503, 'UNAVAILABLE'), refused, lost: 'reset' }[fate];
  };
  // A plugin with nothing but `send`, which finds its address by itself.
  globalThis.plugins = {
    async pager({ phone }, message) {
      const fate = await arrive('pager', phone, JSON.stringify(message));
      const kind = { busy: 'retryable', refused: 'rejected', lost: 'uncertain' }[fate];
      if (kind) throw Object.assign(new Error(`No answer from ${phone}`), { kind });
    },
  };

  const PLUGINS = await pluginFile('module.exports = globalThis.plugins');
  return {
    twilio,
    report,
    settings: { ...smtp.settings, ...twilio.settings, ...fcm.env, PLUGINS },
  };
}
