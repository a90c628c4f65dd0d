import type { KeyObject } from 'node:crypto';
import { z } from 'zod';
import { privateKeySetting, readSettingFile, urlSetting } from '../settings.js';

export interface FcmOptions {
  /** A service account: its JSON, parsed or not, or the path of its file. */
  credentials: string | Record<string, unknown>;
  baseUrl?: string;
}

export interface ServiceAccount {
  projectId: string;
  email: string;
  key: KeyObject;
  keyId?: string;
  tokenUri: string;
}

const fileSchema = z.object({
  project_id: z.string().min(1),
  client_email: z.string().min(1),
  private_key: z.string().min(1),
  private_key_id: z.string().optional(),
  token_uri: z.string().default('https://oauth2.googleapis.com/token'),
});

export function readServiceAccount(credentials: FcmOptions['credentials']): ServiceAccount {
  const parsed = fileSchema.safeParse(
    typeof credentials === 'string' ? readJsonSetting(credentials) : credentials,
  );
  if (!parsed.success) {
    const fields = parsed.error.issues.map(({ path }) => path.join('.') || 'an object').join(', ');
    throw new Error(`FCM_CREDENTIALS is not a service account's JSON: it lacks ${fields}`);
  }
  const { project_id, client_email, private_key, private_key_id, token_uri } = parsed.data;

  const key = privateKeySetting('The private_key in FCM_CREDENTIALS', private_key);
  if (key.asymmetricKeyType !== 'rsa' || (key.asymmetricKeyDetails?.modulusLength ?? 0) < 2048) {
    throw new Error('The private_key in FCM_CREDENTIALS must be an RSA key of 2048 bits or more');
  }
  urlSetting('The token_uri in FCM_CREDENTIALS', token_uri);
  return {
    projectId: project_id,
    email: client_email,
    key,
    keyId: private_key_id,
    tokenUri: token_uri,
  };
}

function readJsonSetting(jsonOrPath: string): unknown {
  const json = jsonOrPath.trimStart().startsWith('{')
    ? jsonOrPath
    : readSettingFile('FCM_CREDENTIALS', jsonOrPath, "a service account's JSON");
  try {
    return JSON.parse(json.trim());
  } catch {
    // The parser's message quotes the text around the error, which may be the private key.
    throw new Error('FCM_CREDENTIALS is not valid JSON');
  }
}
