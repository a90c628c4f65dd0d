import { NotSentError } from '../client/errors.js';
import { NotifyClient } from '../client/notify-client.js';
import type { NotifyRequest } from '../client/types.js';
import { contentOf, definedFields, type ContentFlags } from './content.js';
import { EXIT, type Report } from './report.js';
import { reportOfNotification } from './status.js';
import { targetOf, type TargetFlags } from './target.js';

export interface SendFlags extends TargetFlags, ContentFlags {
  email?: string;
  phone?: string;
  deviceToken?: string;
  address?: Record<string, string>;
  user?: string;
  wait: number;
}

export async function send(text: string | undefined, flags: SendFlags): Promise<Report> {
  const { idempotencyKey, wait: waitSeconds } = flags;
  const request = addressed(await contentOf(text, flags), flags);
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

/** Each address implies its method, unless the request names its own or has that as a fallback. */
function addressed(base: Partial<NotifyRequest>, flags: SendFlags): NotifyRequest {
  const { email, phone, deviceToken, address, user: id } = flags;
  const fallbacks = [base.fallback ?? []].flat().map((method) => method.toLowerCase());
  const implied = Object.keys(
    definedFields({ email, sms: phone, push: deviceToken, ...address }),
  ).filter((method) => !fallbacks.includes(method));
  const addresses = address && { ...base.user?.addresses, ...address };
  return {
    ...base,
    method: base.method ?? (implied.length > 0 ? implied : undefined),
    user: { ...base.user, ...definedFields({ id, email, phone, deviceToken, addresses }) },
  };
}
