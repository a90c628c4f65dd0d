import { z } from 'zod';
import { nameSchema, optional } from '../notification/fields.schema.js';
import { userSchema } from '../notification/user.schema.js';

const timeOfDay = z
  .string()
  .trim()
  .regex(/^([01]?\d|2[0-3]):[0-5]\d$/, 'Must be a 24-hour time such as "22:00"')
  .transform((time) => time.padStart(5, '0'));

/** In a PATCH, a field that is `null` comes out as present and undefined, which clears it. */
export const profileSchema = z
  .strictObject({
    ...userSchema.shape,
    preferences: optional(
      z.record(nameSchema, z.record(nameSchema, z.boolean().nullable()).nullable()),
    ).describe('By category or *, then by method or *'),
    choices: optional(z.record(nameSchema, z.record(nameSchema, z.boolean()))).describe(
      "As a GET gave it. These entries of preferences are the person's own, and are not stored",
    ),
    quietHours: optional(
      z.strictObject({ from: timeOfDay, to: timeOfDay }).refine(({ from, to }) => from !== to, {
        path: ['to'],
        message: 'Must differ from "from"',
      }),
    ),
  })
  .meta({ id: 'Profile' });

export type ProfileInput = z.output<typeof profileSchema>;
