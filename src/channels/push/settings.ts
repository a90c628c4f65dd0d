// Setting parsers shared by push providers. Errors never quote a value, which may be a key.
import { createPrivateKey, type KeyObject } from 'node:crypto';
import { readFileSync } from 'node:fs';

export function readSettingFile(setting: string, path: string, expected: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    throw new Error(`${setting} must be ${expected}, or the path of a readable file that holds it`);
  }
}

export function privateKeySetting(setting: string, pem: string): KeyObject {
  try {
    // An environment variable often holds a key's line breaks as "\n".
    return createPrivateKey(pem.replaceAll('\\n', '\n').trim());
  } catch {
    throw new Error(`${setting} is not an unencrypted private key in PEM form`);
  }
}

export function urlSetting(setting: string, value: string): URL {
  if (URL.canParse(value) && /^https?:\/\//i.test(value)) return new URL(value);
  throw new Error(`${setting} must be an http(s) URL`);
}
