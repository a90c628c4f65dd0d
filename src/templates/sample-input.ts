import type { User } from '../notification/user.js';
import type { Template } from './template.schema.js';

/** Stand-ins for the links that the service makes at a send. */
export const SAMPLE_LINKS = {
  unsubscribe_url: 'https://example.com/unsubscribe',
  preferences_url: 'https://example.com/preferences',
};

/** A user with every field that a template may read. Nothing is ever sent to it. */
export const SAMPLE_USER = {
  id: 'sample',
  name: 'Ada Lovelace',
  email: 'ada@example.com',
  phone: '+12025550143',
  locale: 'en',
  timeZone: 'UTC',
} satisfies User;

/** The variables for a preview. For a digest, those of one request become its only item. */
export function previewVariables({ defaults, sample = {} }: Template, given = sample) {
  return { ...SAMPLE_LINKS, ...(defaults?.digest && { items: [given], count: 1 }), ...given };
}
