import type { Format } from './formats.js';

/** All that is known of a setting. Its row in the manual and in .env.example is made from this. */
export interface Definition<Value = unknown> {
  /** One or two sentences of Markdown, with no full stop at the end. */
  help: string;
  /** Plain text unless given. */
  format?: Format<Value>;
  /** As it would be typed. */
  default?: string;
  secret?: boolean;
  /** Spaces and quotes around the value are part of it. */
  verbatim?: boolean;
}

export type Definitions = Record<string, Definition>;

/** The variable that holds a setting of the provider at this position: `SMTP_URL_2`. */
export function nameAt(setting: string, position: number): string {
  return position === 1 ? setting : `${setting}_${position}`;
}
