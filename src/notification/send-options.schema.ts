import { z } from 'zod';
import { identifier, nameSchema, optional, word } from './fields.schema.js';
import { LIMITS } from './limits.js';

const MAX_WAIT_SECONDS = 7 * 24 * 3600;
const MAX_PERIOD_SECONDS = 366 * 24 * 3600;
const waitSchema = z.number().positive().max(MAX_WAIT_SECONDS);
export const periodSchema = z.number().positive().max(MAX_PERIOD_SECONDS);

export const methodsSchema = z
  .union([nameSchema, z.array(nameSchema).max(LIMITS.methods)], 'Must be a name or a list of names')
  .transform((methods) => (typeof methods === 'string' ? [methods] : [...new Set(methods)]));

const throttleSchema = z.strictObject({
  key: identifier(),
  limit: z.int().min(1).max(LIMITS.throttleLimit),
  windowSeconds: periodSchema,
});

/** How a notification is sent. A request gives these, and a template may give defaults for them. */
export const sendOptionFields = {
  method: optional(
    methodsSchema.refine((methods) => methods.length > 0, 'Must not be empty'),
  ).describe('A strategy, or several to send on each. The default strategy if absent'),
  fallback: optional(methodsSchema).describe('Tried in order when everything before has failed'),
  fallbackAfterSeconds: optional(waitSchema).describe(
    'Also switch when nothing is confirmed by then',
  ),
  digest: optional(z.strictObject({ key: identifier(), windowSeconds: waitSchema })).describe(
    "Gathers this user's notifications of one key into one",
  ),
  throttle: optional(throttleSchema).describe(
    'At most so many for this recipient and key in any window; the excess is suppressed',
  ),
  category: optional(nameSchema.refine((name) => name !== '*', 'Must be a name, not *')).describe(
    'What preferences and unsubscribe apply to. Transactional if absent',
  ),
  priority: optional(word(['high', 'normal', 'low'])),
  sensitive: optional(z.boolean()).describe('Never show the content, and erase it after use'),
};
