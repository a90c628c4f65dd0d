import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { NotSentError } from '../client/errors.js';
import { NotifyClient } from '../client/notify-client.js';
import type { NotifyRequest } from '../client/types.js';
import { JsonFile } from './json-file.js';
import { EXIT, UsageError, type Report } from './report.js';
import { reportOfNotification } from './status.js';
import { targetOf, type TargetFlags } from './target.js';

export interface SendFlags extends TargetFlags {
  email?: string;
  phone?: string;
  deviceToken?: string;
  address?: Record<string, string>;
  user?: string;
  method?: string[];
  fallback?: string[];
  subject?: string;
  template?: string;
  var?: Record<string, string>;
  file?: string;
  idempotencyKey?: string;
  wait: number;
}

export async function send(text: string | undefined, flags: SendFlags): Promise<Report> {
  const { file, template, idempotencyKey, wait: waitSeconds } = flags;
  if (text === undefined && !template && !file) {
    throw new UsageError('Give a message, --template or --file');
  }
  const request = requestOf(text, flags, file ? await readRequest(file) : {});
  const notification = await new NotifyClient(targetOf(flags))
    .notify(request, { idempotencyKey, waitSeconds })
    .catch((error: Error) =>
      error instanceof NotSentError ? error.notification : Promise.reject(error),
    );

  const report = reportOfNotification(notification);
  const isAllThatWasAsked = waitSeconds === 0 || notification.status === 'scheduled';
  if (report.exitCode === EXIT.underWay && isAllThatWasAsked) report.exitCode = EXIT.ok;
  return report;
}

async function readRequest(file: string): Promise<Partial<NotifyRequest>> {
  if (file === '-') return new JsonFile('standard input', await buffer(process.stdin)).value;
  return new JsonFile(file, await readFile(file)).value;
}

/** The options over the file's request. Checking it is left to the service. */
function requestOf(text: string | undefined, flags: SendFlags, base: Partial<NotifyRequest>) {
  const { email, phone, deviceToken, address, user: id, subject, template } = flags;
  const fallback = flags.fallback ?? base.fallback;
  const standby = [fallback ?? []].flat().map((method) => method.toLowerCase());
  const implied = Object.keys(given({ email, sms: phone, push: deviceToken, ...address })).filter(
    (method) => !standby.includes(method),
  );
  const message = typeof base.message === 'string' ? { text: base.message } : base.message;
  const addresses = address && { ...base.user?.addresses, ...address };
  const parts = given({ subject, text });

  return {
    ...base,
    ...given({ fallback, template }),
    method: flags.method ?? base.method ?? (implied.length > 0 ? implied : undefined),
    user: { ...base.user, ...given({ id, email, phone, deviceToken, addresses }) },
    ...(Object.keys(parts).length > 0 && { message: { ...message, ...parts } }),
    ...(flags.var && { variables: { ...base.variables, ...flags.var } }),
  } satisfies NotifyRequest;
}

function given<Fields extends object>(fields: Fields): Partial<Fields> {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Partial<Fields>;
}
