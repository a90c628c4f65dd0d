import { z } from 'zod';
import { messageSchema } from '../../channels/message.schema.js';
import {
  identifier,
  jsonObjectSchema,
  label,
  map,
  nameSchema,
  optional,
  scalar,
  word,
} from '../../notification/fields.schema.js';
import { LIMITS } from '../../notification/limits.js';
import { sendOptionFields } from '../../notification/send-options.schema.js';
import { userSchema } from '../../notification/user.schema.js';

/** RFC 3339 allows a lower-case "t" and "z", and a space for the "T"; strftime writes "+0100". */
function tidyTime(time: string): string {
  return time
    .trim()
    .toUpperCase()
    .replace(' ', 'T')
    .replace(/([+-]\d\d)(\d\d)$/, '$1:$2');
}

/** Gives epoch milliseconds. */
export const timeSchema = z
  .preprocess(
    (value: string) => (typeof value === 'string' ? tidyTime(value) : value),
    z.iso.datetime({
      offset: true,
      error: 'Must be an RFC 3339 time with an offset, such as 2030-01-31T09:00:00+01:00',
    }),
  )
  .transform((time) => Date.parse(time));

export const requestFields = z.strictObject({
  ...sendOptionFields,
  user: userSchema,
  message: optional(messageSchema).describe('With a template, it is merged over the rendered one'),
  template: optional(nameSchema).describe('A stored template'),
  variables: optional(jsonObjectSchema),
  cancelKey: optional(identifier()).describe('What POST /notifications/cancel finds it by'),
  sendAt: optional(timeSchema),
  expiresAt: optional(timeSchema),
  onUncertain: optional(word(['retry', 'stop'])),
  metadata: optional(map(label(), scalar(LIMITS.lineLength))),
});

export type NotifyRequest = z.output<typeof requestFields>;

export const NEEDS_FALLBACK = 'Needs a fallback to switch to';

export function lacksFallback({
  fallbackAfterSeconds,
  fallback,
}: Omit<NotifyRequest, 'user'>): boolean {
  return Boolean(fallbackAfterSeconds) && !fallback?.length;
}

export function checkCombinations(
  request: Omit<NotifyRequest, 'user'>,
  context: z.RefinementCtx,
): void {
  const refuse = (field: keyof NotifyRequest, message: string) =>
    context.addIssue({ code: 'custom', path: [field], message });
  const { message, template, variables, digest, sendAt, expiresAt } = request;

  if (message === undefined && !template) refuse('message', 'Give a message or a template');
  if (variables && !template) refuse('variables', 'Only a template has variables');
  if (digest && !template) refuse('digest', 'A digest needs a template');
  if (digest && (sendAt ?? expiresAt) !== undefined) {
    refuse('digest', 'A digest is sent when its window closes, so it takes no sendAt or expiresAt');
  }
  // A template's defaults may yet give the fallback.
  if (!template && lacksFallback(request)) refuse('fallbackAfterSeconds', NEEDS_FALLBACK);
  if (sendAt !== undefined && expiresAt !== undefined && expiresAt <= sendAt) {
    refuse('expiresAt', 'Must be later than sendAt');
  }
}

export const notifyRequestSchema = requestFields
  .superRefine(checkCombinations)
  .meta({ id: 'NotifyRequest' });

/** A request where there is no header to carry its key: in a batch, or on a message transport. */
export const keyedRequestSchema = requestFields
  .extend({ idempotencyKey: optional(identifier()) })
  .superRefine(checkCombinations)
  .meta({ id: 'KeyedNotifyRequest' });
