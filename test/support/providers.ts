import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { startSmtpFake } from '../fakes/smtp.js';
import { startTwilioFake } from '../fakes/twilio.js';
import { afterTest, closing } from './cleanup.js';
import { service } from './service.js';

export const PUBLIC_URL = 'https://notify.example.com';

/** A service that sends email and SMS to fakes. With `PUBLIC_URL` it asks for SMS receipts. */
export async function serviceWithProviders(env = {}) {
  const smtp = await closing(startSmtpFake());
  const twilio = await closing(startTwilioFake());
  const api = await service({ ...smtp.settings, ...twilio.settings, ...env });
  return { api, smtp, twilio };
}

/** Settings renamed to make a provider the backup. */
export function asBackup(settings) {
  return Object.fromEntries(Object.entries(settings).map(([name, value]) => [`${name}_2`, value]));
}

/** For an SMTP fake's `behave`: does this at one stage, and accepts the others. */
export function at(stage, action) {
  return (step) =>
    step.stage !== stage ? 'accept' : typeof action === 'function' ? action(step) : action;
}

/** For a fake's `behave`: these actions in turn, and then it accepts. */
export function inTurn(...actions) {
  return () => actions.shift() ?? 'accept';
}

/** For a fake's `behave`: holds each send until `open` is called. */
export function gate() {
  let open;
  const opened = new Promise((resolve) => (open = (action = 'accept') => resolve(action)));
  const held = { count: 0, open, hold: () => (held.count++, opened) };
  afterTest(() => open());
  return held;
}

/** An HTTP endpoint that keeps each request. `answer` gives a status, or `[status, headers, body]`. */
export async function startReceiver() {
  const receiver = { url: '', requests: [], answer: (_request): unknown => 204 };
  const server = createServer(async (request, response) => {
    const received = { url: request.url, headers: request.headers, body: await text(request) };
    receiver.requests.push(received);
    const [status, headers, body] = [await receiver.answer(received)].flat();
    response.writeHead(status, headers).end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  receiver.url = `http://127.0.0.1:${server.address().port}`;
  afterTest(() => server.close().closeAllConnections());
  return receiver;
}
