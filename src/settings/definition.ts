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
  /** Plugins use names like it, so `…_2` or another letter case is no slip. */
  common?: boolean;
}

export type Definitions = Record<string, Definition>;

/** The variable that holds a setting of the provider at this position: `SMTP_URL_2`. */
export function nameAt(setting: string, position: number): string {
  return position === 1 ? setting : `${setting}_${position}`;
}

export interface Variable {
  setting: string;
  /** The number of a backup provider. */
  position?: number;
  fromFile: boolean;
}

/** What an environment variable such as `SMTP_PASS_2_FILE` stands for, if it is one of these. */
export function identify(variable: string, known: Definitions): Variable | undefined {
  const [, setting = '', before, digits, after] =
    /^(.+?)(_FILE)?(?:_(\d+)(_FILE)?)?$/.exec(variable) ?? [];
  if (!Object.hasOwn(known, setting)) return undefined;
  return {
    setting,
    position: digits === undefined ? undefined : Number(digits),
    fromFile: Boolean(before ?? after),
  };
}

/** Settings that are listed by the option they fill, by their variable instead. */
export function byVariable(settings: Record<string, Definition & { name: string }>): Definitions {
  return Object.fromEntries(Object.values(settings).map((each) => [each.name, each]));
}
