import { CATALOG, definitionOf, identify, type SettingName, type Variable } from './catalog.js';
import { fileContent, FormatError, unquote } from './formats.js';
import { SettingsError } from './settings-error.js';

export type Environment = Record<string, string | undefined>;

type ValueOf<Name extends SettingName> =
  | ReturnType<(typeof CATALOG)[Name]['format']>
  | ((typeof CATALOG)[Name] extends { default: string } ? never : undefined);

const HAS_BACKUPS = /^(SMTP|TWILIO)_/;

/** The variable that holds a setting of the provider at this position: `SMTP_URL_2`. */
export function nameAt(setting: string, position: number): string {
  return position === 1 ? setting : `${setting}_${position}`;
}

/** Reads settings and collects what is wrong with them, so that one start reports it all. */
export class SettingsReader {
  private readonly given = new Map<string, Variable & { variable: string; text: string }>();
  private readonly problems = new Set<string>();

  constructor(env: Environment) {
    for (const [variable, text] of Object.entries(env)) {
      if (text && unquote(text).trim()) this.admit(variable, text, env);
    }
  }

  has(setting: SettingName, position = 1): boolean {
    return this.given.has(nameAt(setting, position));
  }

  /** A wrong value is reported, and read as if it were unset so that checking can go on. */
  get<Name extends SettingName>(setting: Name, position = 1): ValueOf<Name> {
    const { format, default: fallback, verbatim } = definitionOf(setting);
    const given = this.given.get(nameAt(setting, position));
    if (given) {
      try {
        const text = given.fromFile ? secretIn(unquote(given.text)) : given.text;
        return format(verbatim ? text : unquote(text).trim()) as ValueOf<Name>;
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        this.report(`${given.variable} ${error.message}`);
      }
    }
    return (fallback === undefined ? undefined : format(fallback)) as ValueOf<Name>;
  }

  /** If any of these settings is given, each of `required` has to be. */
  group(required: SettingName[], optional: SettingName[] = [], position = 1): void {
    const present = [...required, ...optional].find((setting) => this.has(setting, position));
    if (!present) return;
    for (const setting of required) this.needs(present, [setting], position);
  }

  /** Reports it if `setting` is given without any of `alternatives`. */
  needs(setting: SettingName, alternatives: SettingName[], position = 1): void {
    if (!this.has(setting, position)) return;
    if (alternatives.some((other) => this.has(other, position))) return;
    const names = alternatives.map((other) => nameAt(other, position)).join(' or ');
    this.report(`${names} is required with ${nameAt(setting, position)}`);
  }

  /** The positions, in order, at which any setting of this provider is given. */
  positions(prefix: 'SMTP' | 'TWILIO'): number[] {
    const positions = [...this.given.values()]
      .filter(({ setting }) => setting.startsWith(`${prefix}_`))
      .map(({ position = 1 }) => position);
    return [...new Set(positions)].sort((a, b) => a - b);
  }

  /** The settings of this provider that are given at a position. */
  settingsAt(prefix: 'SMTP' | 'TWILIO', position: number): SettingName[] {
    return (Object.keys(CATALOG) as SettingName[]).filter(
      (setting) => setting.startsWith(`${prefix}_`) && this.has(setting, position),
    );
  }

  report(problem: string): void {
    this.problems.add(problem);
  }

  throwIfInvalid(): void {
    if (this.problems.size) throw new SettingsError([...this.problems]);
  }

  private admit(variable: string, text: string, env: Environment): void {
    const upper = variable.toUpperCase();
    const identity = identify(upper);
    if (!identity) return;
    const { setting, position } = identity;
    // A `host` or a `PORT_80` in the environment may well belong to something else.
    const surelyOurs = setting.includes('_');

    if (variable !== upper) {
      if (surelyOurs && !env[upper]) this.report(`${variable} must be written ${upper}`);
    } else if (position !== undefined && !HAS_BACKUPS.test(setting)) {
      if (surelyOurs)
        this.report(`${variable} is not a setting; only SMTP and Twilio have backups`);
    } else if (position !== undefined && position < 2) {
      this.report(`${variable} must be written ${setting}; only backups are numbered, from _2`);
    } else {
      const name = nameAt(setting, position ?? 1);
      const rival = this.given.get(name);
      if (rival) this.report(`${rival.variable} and ${variable} are both set; keep one`);
      this.given.set(name, { ...identity, variable, text });
    }
  }
}

function secretIn(file: string): string {
  const content = fileContent(file).replace(/\n+$/, '');
  if (!content.trim()) throw new FormatError('names an empty file');
  return content;
}
