import {
  identify,
  nameAt,
  type Definition,
  type Definitions,
  type Variable,
} from '../settings/definition.js';
import * as formats from '../settings/formats.js';
import { fileContent, FormatError, unquote } from '../settings/formats.js';
import type { GENERAL } from './general-settings.js';
import { SettingsError } from './settings-error.js';

export type Environment = Record<string, string | undefined>;

type ValueOf<Setting extends Definition> =
  | (Setting extends { format: formats.Format<infer Value> } ? Value : unknown)
  | (Setting extends { default: string } ? never : undefined);

type NameIn<Known> = keyof Known & string;

/** Reads settings and collects their problems, so that all are reported together at startup. */
export class SettingsReader<Known extends Definitions = typeof GENERAL> {
  private readonly variables = new Map<string, Variable & { variable: string; text: string }>();

  constructor(
    private readonly env: Environment,
    private readonly known: Known,
    private readonly backups = false,
    private readonly problems = new Set<string>(),
  ) {
    for (const [variable, text] of Object.entries(env)) {
      if (text && unquote(text).trim()) this.addVariable(variable, text);
    }
  }

  /** Returns a reader for other settings that shares this reader's environment and problem list. */
  of(known: Definitions, backups?: boolean): SettingsReader<Definitions> {
    return new SettingsReader(this.env, known, backups, this.problems);
  }

  /** Like `of`, but the new reader's problems are not reported. */
  lenient(known: Definitions): SettingsReader<Definitions> {
    return new SettingsReader(this.env, known);
  }

  has(setting: NameIn<Known>, position = 1): boolean {
    return this.variables.has(nameAt(setting, position));
  }

  /** A wrong value is reported, and read as if it were unset so that checking can go on. */
  get<Name extends NameIn<Known>>(setting: Name, position = 1): ValueOf<Known[Name]> {
    const {
      format = formats.text,
      default: fallback,
      verbatim,
    } = this.known[setting] as Definition;
    const entry = this.variables.get(nameAt(setting, position));
    if (entry) {
      try {
        const text = entry.fromFile ? secretIn(unquote(entry.text)) : entry.text;
        return format(verbatim ? text : unquote(text).trim()) as ValueOf<Known[Name]>;
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        this.report(`${entry.variable} ${error.message}`);
      }
    }
    return (fallback === undefined ? undefined : format(fallback)) as ValueOf<Known[Name]>;
  }

  /** If any of these settings is given, each of `required` has to be. */
  group(required: NameIn<Known>[], optional: NameIn<Known>[] = [], position = 1): void {
    const present = [...required, ...optional].find((setting) => this.has(setting, position));
    if (!present) return;
    for (const setting of required) this.needs(present, [setting], position);
  }

  /** Reports a problem if `setting` is set without any of `alternatives`. */
  needs(setting: NameIn<Known>, alternatives: NameIn<Known>[], position = 1): void {
    if (this.has(setting, position)) this.demand(alternatives, nameAt(setting, position), position);
  }

  /** Reports a problem if none of `alternatives` is set. `cause` names what requires them. */
  demand(alternatives: NameIn<Known>[], cause: string, position = 1): void {
    if (alternatives.some((other) => this.has(other, position))) return;
    const names = alternatives.map((other) => nameAt(other, position)).join(' or ');
    this.report(`${names} is required with ${cause}`);
  }

  /** Reports a problem if `setting` is set together with one of `conflicting`. */
  excludes(setting: NameIn<Known>, conflicting: NameIn<Known>[], position = 1): void {
    if (!this.has(setting, position)) return;
    for (const other of conflicting.filter((each) => this.has(each, position))) {
      const both = `${nameAt(setting, position)} and ${nameAt(other, position)}`;
      this.report(`${both} are both set; keep one`);
    }
  }

  /** The position of each variable that is set: 1 for `SMTP_URL`, 2 for `SMTP_URL_2`. */
  positions(): number[] {
    return [...this.variables.values()].map(({ position = 1 }) => position);
  }

  report(problem: string): void {
    this.problems.add(problem);
  }

  throwIfInvalid(): void {
    if (this.problems.size) throw new SettingsError([...this.problems]);
  }

  private addVariable(variable: string, text: string): void {
    const upper = variable.toUpperCase();
    const identity = identify(upper, this.known);
    if (!identity) return;
    const { setting, position } = identity;
    // A `host` or a `PORT_80` in the environment may well belong to something else.
    const isUnambiguous = setting.includes('_') && !this.known[setting]?.common;

    if (variable !== upper) {
      if (isUnambiguous && !this.env[upper]) this.report(`${variable} must be written ${upper}`);
    } else if (position !== undefined && !this.backups) {
      if (isUnambiguous)
        this.report(`${variable} is not a setting; only SMTP and Twilio have backups`);
    } else if (position !== undefined && position < 2) {
      this.report(`${variable} must be written ${setting}; only backups are numbered, from _2`);
    } else {
      const name = nameAt(setting, position ?? 1);
      const other = this.variables.get(name);
      if (other) this.report(`${other.variable} and ${variable} are both set; keep one`);
      this.variables.set(name, { ...identity, variable, text });
    }
  }
}

function secretIn(file: string): string {
  const content = fileContent(file).replace(/\n+$/, '');
  if (!content.trim()) throw new FormatError('names an empty file');
  return content;
}
