import { z } from 'zod';

export const preferencesLinkSchema = z.object({ url: z.string() }).meta({ id: 'PreferencesLink' });

export type PreferencesLink = z.output<typeof preferencesLinkSchema>;
