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
import { userSchema } from '../../notification/user.schema.js';

const MAX_WAIT_SECONDS = 7 * 24 * 3600;
const MAX_THROTTLE_SECONDS = 366 * 24 * 3600;
const seconds = z.number().positive().max(MAX_WAIT_SECONDS);

const methodsSchema = z
  .union([nameSchema, z.array(nameSchema).max(LIMITS.methods)], 'Must be a name or a list of names')
  .transform((methods) => (typeof methods === 'string' ? [methods] : [...new Set(methods)]));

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

const throttleSchema = z.strictObject({
  key: identifier(),
  limit: z.int().min(1).max(LIMITS.throttleLimit),
  windowSeconds: z.number().positive().max(MAX_THROTTLE_SECONDS),
});

export const requestFields = z.strictObject({
  method: optional(
    methodsSchema.refine((methods) => methods.length > 0, 'Must not be empty'),
  ).describe('A strategy, or several to send on each. The default strategy if absent'),
  fallback: optional(methodsSchema).describe('Tried in order when everything before has failed'),
  fallbackAfterSeconds: optional(seconds).describe('Also switch when nothing is confirmed by then'),
  user: userSchema,
  message: optional(messageSchema),
  template: optional(nameSchema).describe('A stored template, in place of message'),
  variables: optional(jsonObjectSchema),
  digest: optional(z.strictObject({ key: identifier(), windowSeconds: seconds })).describe(
    "Gathers this user's notifications of one key into one",
  ),
  throttle: optional(throttleSchema).describe(
    'At most so many for this recipient and key in any window; the excess is suppressed',
  ),
  cancelKey: optional(identifier()).describe('What POST /notifications/cancel finds it by'),
  category: optional(nameSchema.refine((name) => name !== '*', 'Must be a name, not *')).describe(
    'What preferences and unsubscribe apply to. Transactional if absent',
  ),
  priority: optional(word(['high', 'normal', 'low'])),
  sendAt: optional(timeSchema),
  expiresAt: optional(timeSchema),
  onUncertain: optional(word(['retry', 'stop'])),
  sensitive: optional(z.boolean()).describe('Never show the content, and erase it after use'),
  metadata: optional(map(label(), scalar(LIMITS.lineLength))),
});

export type NotifyRequest = z.output<typeof requestFields>;

export function checkCombinations(
  request: Omit<NotifyRequest, 'user'>,
  context: z.RefinementCtx,
): void {
  const refuse = (field: keyof NotifyRequest, message: string) =>
    context.addIssue({ code: 'custom', path: [field], message });
  const { message, template, variables, digest, sendAt, expiresAt } = request;

  if (message === undefined && !template) refuse('message', 'Give a message or a template');
  if (message !== undefined && template)
    refuse('template', 'Give a message or a template, not both');
  if (variables && !template) refuse('variables', 'Only a template has variables');
  if (digest && !template) refuse('digest', 'A digest needs a template');
  if (digest && (sendAt ?? expiresAt) !== undefined) {
    refuse('digest', 'A digest is sent when its window closes, so it takes no sendAt or expiresAt');
  }
  if (request.fallbackAfterSeconds && !request.fallback?.length) {
    refuse('fallbackAfterSeconds', 'Needs a fallback to switch to');
  }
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
