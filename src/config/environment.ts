import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeText } from '../settings/decode-text.js';
import { identify, type Definitions } from '../settings/definition.js';
import { unquote } from '../settings/formats.js';
import { parseEnvFile } from './env-file.js';
import { SettingsError } from './settings-error.js';
import type { Environment } from './settings-reader.js';

/** Merges the environment over the directory's `.env` file. An empty variable overrides nothing. */
export function readVariables(
  known: Definitions,
  directory = process.cwd(),
  env: Environment = process.env,
): Record<string, string> {
  const file = join(directory, '.env');
  const inFile = parseEnvFile(readIfPresent(file), file, known);
  const real: Record<string, string> = {};
  for (const [name, typed = ''] of Object.entries(env)) {
    const value = identify(name, known) ? unquote(typed) : typed;
    if (value.trim()) real[name] = value;
  }
  const hidden = new Set(Object.keys(real).map((name) => settingOf(name, known)));
  const kept = Object.entries(inFile).filter(([name]) => !hidden.has(settingOf(name, known)));
  return { ...Object.fromEntries(kept), ...real };
}

/**
 * A key shared by variables that override each other, such as `SMTP_URL` and `SMTP_URL_FILE`, or
 * `no_proxy` and `NO_PROXY`.
 */
function settingOf(variable: string, known: Definitions): string {
  if (/^(https?|no)_proxy$/.test(variable)) return variable.toUpperCase();
  const identity = identify(variable, known);
  return identity ? `${identity.setting} ${identity.position}` : variable;
}

function readIfPresent(file: string): string {
  try {
    return decodeText(readFileSync(file), file);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    // Docker makes a directory when it is told to mount a file that is not there.
    if (code === 'ENOENT' || code === 'EISDIR') return '';
    throw new SettingsError([message]);
  }
}
