import { Agent, request } from 'node:http';

export const KEY = 'bench-service-key';
export const CALLERS = 64;
const TEXT = 'Your order has shipped and should be with you in two or three days. '
  .repeat(5)
  .slice(0, 300);
const agent = new Agent({ keepAlive: true });
let sequence = 0;

/** A size under BENCH_SCALE, in whole batches of 1,000. */
export function scaled(size) {
  return Math.max(1, Math.round((size * Number(process.env.BENCH_SCALE ?? 1)) / 1000)) * 1000;
}

/** Each to another address, in no order, as real traffic is. */
export function mail(extra = {}) {
  const user = { email: `user${Math.imul(++sequence, 2654435761) >>> 0}@example.com` };
  return { method: 'email', user, message: { subject: 'Your order', text: TEXT }, ...extra };
}

export function call(
  url,
  body?,
  key = KEY,
  { method = body ? 'POST' : 'GET', extraHeaders = {} } = {},
) {
  return new Promise<string>((resolve, reject) => {
    const headers = {
      authorization: `Bearer ${key}`,
      'content-type': 'application/json',
      ...extraHeaders,
    };
    request(url, { agent, headers, method }, (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
      response.on('end', () =>
        response.statusCode < 300 ? resolve(text) : reject(new Error(text)),
      );
    })
      .on('error', reject)
      .end(body && JSON.stringify(body));
  });
}

/** Runs `task` this many times from so many callers, and resolves with the runs a second. */
export async function rateOf(count, callers, task) {
  const start = performance.now();
  let started = 0;
  const caller = async () => {
    while (started < count) await task(started++);
  };
  await Promise.all(Array.from({ length: callers }, caller));
  return perSecond(count, start, performance.now());
}

export function postSingly(url, count, make = mail) {
  return rateOf(count, CALLERS, () => call(`${url}/notify`, make()));
}

export async function postInBatches(url, count, make = mail) {
  const batches = await rateOf(count / 1000, 2, async () => {
    const answer = await call(`${url}/notify/batch`, {
      notifications: Array.from({ length: 1000 }, () => make()),
    });
    if (answer.includes('"problem"')) throw new Error(answer.slice(0, 500));
  });
  return batches * 1000;
}

/** Posts mails, and gives how many a second were accepted, and received at the sink. */
export async function sendThrough(url, sink, count, post = postSingly) {
  const start = performance.now();
  const [accepted, end] = await Promise.all([post(url, count), sink.next(count)]);
  return { accepted, delivered: perSecond(count, start, end) };
}

export function perSecond(count, start, end) {
  return (count / (end - start)) * 1000;
}
