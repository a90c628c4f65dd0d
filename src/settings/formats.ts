// Parsers for setting values. Error messages are written to follow the setting's name.
import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { decodeText } from './decode-text.js';

export type Format<Value> = (text: string) => Value;

export class FormatError extends Error {}

function demand(condition: unknown, message: string): asserts condition {
  if (!condition) throw new FormatError(message);
}

/** `docker run --env-file` and some dashboards hand over the quotes and spaces as typed. */
export function unquote(text: string): string {
  return text.trim().replace(/^(["'])(.*)\1$/s, '$2');
}

export const text: Format<string> = (value) => value;

export const lowerCase: Format<string> = (value) => value.toLowerCase();

export function integer(min: number, max = 2 ** 31 - 1): Format<number> {
  return (value) => {
    const number = /^\+?\d+$/.test(value) ? Number(value) : NaN;
    demand(number >= min && number <= max, `must be a whole number from ${min} to ${max}`);
    return number;
  };
}

export const count = integer(1);

export const rate: Format<number> = (value) => {
  const number = /^\d*\.?\d+$/.test(value) ? Number(value) : NaN;
  demand(number > 0, 'must be a number of sends a second above 0, such as 14 or 0.5');
  return number;
};

export const boolean: Format<boolean> = (value) => {
  if (/^(true|yes|on|1)$/i.test(value)) return true;
  demand(/^(false|no|off|0)$/i.test(value), 'must be true or false');
  return false;
};

export function oneOf<const Word extends string>(...words: Word[]): Format<Word> {
  return (value) => {
    const word = words.find((candidate) => candidate === value.toLowerCase());
    demand(word, `must be one of ${words.join(', ')}`);
    return word;
  };
}

export function listOf<Item>(item: Format<Item>): Format<Item[]> {
  return (value) => {
    const entries = value.split(/[,\n]/).map(unquote).filter(Boolean);
    demand(entries.length, 'must list at least one entry');
    return entries.map((entry, index) => {
      try {
        return item(entry);
      } catch (error) {
        if (!(error instanceof FormatError)) throw error;
        throw new FormatError(`entry ${index + 1} ${error.message}`);
      }
    });
  };
}

export const host: Format<string> = (value) => {
  const bare = value.replace(/^\[(.*)\]$/, '$1');
  demand(
    isIP(bare) || /^[\p{L}\d_.-]+$/u.test(bare),
    'must be a host name or an IP address, with no scheme or port',
  );
  return bare;
};

export const hostPattern: Format<string> = (value) => {
  demand(/^[\w*.:[\]-]+$/.test(value), 'must be a host such as push.example.com or *.example.com');
  return value.toLowerCase();
};

export const country: Format<string> = (value) => {
  demand(/^[a-z]{2}$/i.test(value), 'must be a two-letter country code such as US or GB');
  return value.toUpperCase();
};

export function url(...schemes: string[]): Format<string> {
  const starts = schemes.map((scheme) => `${scheme}://`);
  return (value) => {
    const start = starts.find((candidate) => value.toLowerCase().startsWith(candidate));
    demand(start, `must start with ${starts.join(' or ')}`);
    const parsed = URL.canParse(value) ? new URL(value) : undefined;
    // A bare # / or ? in a password ends the host early, and the user name is taken for the host.
    const cutShort = value.includes('#') || /^[^@/?]*:\d*[/?].*@/.test(value.slice(start.length));
    demand(
      parsed?.hostname && !cutShort && !/\s/.test(value),
      'must be a valid URL; in a password, write # as %23, / as %2F, ? as %3F and a space as %20',
    );
    return start + value.slice(start.length);
  };
}

export const imapUrl: Format<string> = (value) => {
  const checked = url('imap', 'imaps')(value);
  const { username, password } = new URL(checked);
  demand(username && password, 'must hold a user and a password: imaps://user:password@host');
  demand(!/%(?![\da-f]{2})/i.test(checked), 'must be a valid URL; in a password, write % as %25');
  return checked;
};

export const httpUrl = url('http', 'https');

/** A URL that paths are appended to. */
export const baseUrl: Format<string> = (value) => {
  demand(!value.includes('?'), 'must be a URL with no query');
  return httpUrl(value).replace(/\/+$/, '');
};

export const path: Format<string> = (value) => resolve(value.replace(/^~(?=[/\\])/, homedir));

export const database: Format<{ path: string } | { url: string }> = (value) => {
  const file = /^sqlite:(?:\/\/(?:\/(?=\.+\/))?)?(.*)$/i.exec(value)?.[1]?.trim();
  if (file !== undefined) {
    demand(!/:memory:|mode=memory/i.test(file), 'must name a file, as memory is not durable');
    demand(/^[^?]+$/.test(file), 'must be sqlite:<path of a file>, with no options');
    return { path: path(file) };
  }
  demand(/^postgres(ql)?:\/\//i.test(value), 'must be sqlite:<path> or postgres://…');
  // The host may be left out, to connect through a Unix socket.
  url('postgres', 'postgresql')(value.replace(/^(\w+:\/\/(?:[^/]*@)?)\//, '$1localhost/'));
  return { url: value };
};

/** PostgreSQL reads an unquoted name in lower case too. The length is pg-boss's limit. */
export const schemaName: Format<string> = (value) => {
  demand(
    /^(?!pg_|pgboss$)[a-z_][\w-]{0,49}$/i.test(value),
    'must be one name of up to 50 letters, digits, _ or -, and neither pgboss nor pg_…',
  );
  return value.toLowerCase();
};

export const bearerSecret: Format<string> = (value) => {
  demand(/^[!-~]+$/.test(value), 'must be ASCII with no spaces, to fit an Authorization header');
  return value;
};

/** The length below which a hand-picked key is considered guessable. */
export const MIN_SAFE_KEY_LENGTH = 16;

/**
 * Parses one key or a comma-separated list. A key may itself contain commas, so the whole value is
 * always a key, and its parts are keys only if all are long enough.
 */
export const adminKeys: Format<string[]> = (value) => {
  const parts = listOf(text)(value);
  if (parts.length < 2 || parts.some(({ length }) => length < MIN_SAFE_KEY_LENGTH)) {
    return [bearerSecret(value)];
  }
  return [...parts.map(bearerSecret), value];
};

export const apiKey: Format<{ name: string; secret: string }> = (value) => {
  const [, name, secret] = /^([a-z\d][\w.-]*)\s*:\s*(.+)$/i.exec(value) ?? [];
  demand(name && secret, 'must be name:secret, with a name of letters, digits, _, . or -');
  demand(!/[;\s][\w.-]+:/.test(secret), 'looks like two keys; put a comma between them');
  return { name: name.toLowerCase(), secret: bearerSecret(secret) };
};

export const webhookSecret: Format<string> = (value) => {
  demand(
    /^whsec_(?=.)([A-Za-z\d+/]{4})*([A-Za-z\d+/]{2}==|[A-Za-z\d+/]{3}=)?$/.test(value),
    'must be whsec_ and base64; make one with: echo "whsec_$(openssl rand -base64 32)"',
  );
  return value;
};

export function fileContent(file: string, complaint = 'must be the path of a readable file') {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path(file));
  } catch (error) {
    throw new FormatError(`${complaint} (${(error as NodeJS.ErrnoException).code})`);
  }
  try {
    return decodeText(bytes, 'names a file that cannot be decoded');
  } catch (error) {
    throw new FormatError((error as Error).message);
  }
}

/** PEM text or the path of its file. On one line, its breaks may be written as `\n` or spaces. */
export const pem: Format<string> = (value) => {
  const complaint = 'must be PEM text (-----BEGIN …) or the path of a file that holds it';
  const content = value.includes('-----BEGIN') ? value : fileContent(value, complaint);
  const blocks = [...content.matchAll(/(-----BEGIN [\w ]+-----)(.+?)(-----END [\w ]+-----)/gs)];
  demand(blocks.length, complaint);
  return blocks
    .flatMap(([, begin, body = '', end]) => [begin, ...body.split(/\\+[nr]|\s/), end])
    .filter(Boolean)
    .map((line) => `${line}\n`)
    .join('');
};

/** A JSON object or the path of its file. */
export const json: Format<Record<string, unknown>> = (value) => {
  const complaint = 'must be a JSON object or the path of a file that holds one';
  const content = value.startsWith('{') ? value : fileContent(value, complaint);
  demand(content.trimStart().startsWith('{'), complaint);
  try {
    return JSON.parse(content) as Record<string, unknown>;
  } catch {
    // The parser's own message quotes the text, private key and all.
    throw new FormatError('is not valid JSON');
  }
};
