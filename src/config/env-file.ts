// A strict .env parser. dotenv and util.parseEnv silently skip malformed lines and cut a password
// at #.
import { identify, type Definitions } from '../settings/definition.js';
import { FormatError } from '../settings/formats.js';
import { settingMeantBy } from './misspellings.js';
import { SettingsError } from './settings-error.js';

const ASSIGNMENT = /^\s*(?:export\s+)?([A-Za-z_][\w.-]*)\s*=/;
const QUOTED = /^\s*(?:"((?:\\.|[^"\\])*)"|'([^']*)'|`([^`]*)`)[^\S\n]*(?:#[^\n]*)?(?=\n|$)/s;
const BARE_PEM = /^\s*-----BEGIN [\w ]+-----\n[\w\s+/=]+-----END [\w ]+-----/;
const NAMED_MAILBOX = /^\s*"[^"]*"\s*</;
const PROVIDER_PREFIX = /^(SMTP|DKIM|TWILIO|FCM|APNS|VAPID)_/;

interface Value {
  text: string;
  /** The number of lines that the value spans. */
  lines: number;
}

/** The variables of a `.env` file that have a value. */
export function parseEnvFile(
  content: string,
  fileName: string,
  known: Definitions,
): Record<string, string> {
  const variables = new Map<string, string>();
  const problems: string[] = [];
  const lines = content.split('\n');

  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? '';
    if (/^\s*(#|$)/.test(line)) continue;
    const place = `${fileName}, line ${index + 1}`;
    const [assignment, typedName] = ASSIGNMENT.exec(line) ?? [];
    if (!assignment || !typedName) {
      problems.push(`${place}: expected NAME=value; a value of several lines needs quotes`);
      continue;
    }
    const name = canonicalName(typedName, known);
    try {
      const value = readValue(name, line.slice(assignment.length), lines.slice(index + 1), known);
      index += value.lines - 1;
      if (!value.text.trim()) continue;
      if (isReserved(name, known) && !identify(name, known)) {
        const meant = settingMeantBy(name, known);
        const hint = meant ? `did you mean ${meant}?` : '.env.example lists them all';
        throw new FormatError(`is not a setting; ${hint}`);
      }
      if ((variables.get(name) ?? value.text) !== value.text) {
        throw new FormatError('is already set to another value; keep one of the two');
      }
      variables.set(name, value.text);
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      problems.push(`${place}: ${name} ${error.message}`);
    }
  }
  if (problems.length) throw new SettingsError(problems);
  return Object.fromEntries(variables);
}

/**
 * Normalizes the case and separators of our settings' names. Other names stay as typed, for
 * plugins.
 */
function canonicalName(typed: string, known: Definitions): string {
  const name = typed.toUpperCase().replace(/[.-]/g, '_');
  return identify(name, known) || isReserved(name, known) ? name : typed;
}

/**
 * True if the name has a prefix under which unknown names are typos. Other vendors' prefixes are
 * not reserved, because plugins may use them.
 */
function isReserved(name: string, known: Definitions): boolean {
  const [prefix] = PROVIDER_PREFIX.exec(name) ?? [];
  return prefix !== undefined && Object.keys(known).some((setting) => setting.startsWith(prefix));
}

function readValue(name: string, rest: string, following: string[], known: Definitions): Value {
  const remainder = [rest, ...following].join('\n');
  if (/^\s*["'`]/.test(rest) && !NAMED_MAILBOX.test(rest))
    return readQuoted(name, remainder, known);
  const [pem] = (rest.trim() && BARE_PEM.exec(remainder)) || [];
  if (pem) return { text: pem.trim(), lines: pem.split('\n').length };
  return { text: readBare(name, rest, known), lines: 1 };
}

function readQuoted(name: string, remainder: string, known: Definitions): Value {
  const [whole, double, single, backtick] = QUOTED.exec(remainder) ?? [];
  const lines = whole?.split('\n') ?? [];
  // A quote left open runs on to some later one, and would swallow the settings between.
  const swallows = lines.slice(1).some((line) => identify(ASSIGNMENT.exec(line)?.[1] ?? '', known));
  if (!whole || swallows) throw new FormatError('has a quote that does not close at its end');
  if (double !== undefined) rejectReferences(name, double, known);
  const text = double?.replace(/\\(["\\$])/g, '$1') ?? single ?? backtick ?? '';
  return { text, lines: lines.length };
}

function readBare(name: string, rest: string, known: Definitions): string {
  if (/^\s*[“”„‘’]/.test(rest)) throw new FormatError('has curly quotes; use straight ones');
  const variable = identify(name, known);
  if (variable && known[variable.setting]?.secret && /^[^#]*\s#\S|^#\s/.test(rest)) {
    throw new FormatError('has a # that may or may not start a comment; put the value in quotes');
  }
  const text = rest.replace(/(\s#|^#\s).*/s, '').trim();
  rejectReferences(name, text, known);
  return text;
}

function rejectReferences(name: string, text: string, known: Definitions): void {
  if (identify(name, known) && /(?<!\\)\$\{\w+.*\}/.test(text)) {
    throw new FormatError('holds ${…}, which is not expanded; in single quotes it is plain text');
  }
}
