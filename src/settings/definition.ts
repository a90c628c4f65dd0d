import type { Format } from './formats.js';

/** Defines a setting. Its entries in the manual and in .env.example are generated from this. */
export interface Definition<Value = unknown> {
  /** One or two sentences of Markdown, with no full stop at the end. */
  help: string;
  /** Parses the value. Defaults to plain text. */
  format?: Format<Value>;
  /** The default value, as unparsed text. */
  default?: string;
  secret?: boolean;
  /** True to keep spaces and quotes around the value. */
  verbatim?: boolean;
  /**
   * True if plugins may use similar names, so `…_2` or another letter case is not reported as a
   * typo.
   */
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

/**
 * Parses a variable name such as `SMTP_PASS_2_FILE`. Returns undefined if the setting is not
 * `known`.
 */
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

/** Re-keys settings from option name to environment variable name. */
export function byVariable(settings: Record<string, Definition & { name: string }>): Definitions {
  return Object.fromEntries(Object.values(settings).map((each) => [each.name, each]));
}
