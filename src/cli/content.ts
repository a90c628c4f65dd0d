import { readFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import type { NotifyRequest } from '../client/types.js';
import { JsonFile } from './json-file.js';
import { UsageError } from './report.js';

/** The flags that `send` and `broadcast` share: everything but the recipient. */
export interface ContentFlags {
  method?: string[];
  fallback?: string[];
  subject?: string;
  template?: string;
  var?: Record<string, string>;
  category?: string;
  sendAt?: string;
  cancelKey?: string;
  throttle?: NotifyRequest['throttle'];
  file?: string;
  idempotencyKey?: string;
}

/** Merges the flags over the request in `--file`. Validation is left to the service. */
export async function contentOf(
  text: string | undefined,
  flags: ContentFlags,
): Promise<Partial<NotifyRequest>> {
  const { file, method, fallback, subject, template, category, sendAt, cancelKey, throttle } =
    flags;
  if (text === undefined && !template && !file) {
    throw new UsageError('Give a message, --template or --file');
  }
  const base: Partial<NotifyRequest> = file ? await readJson(file) : {};
  const message = typeof base.message === 'string' ? { text: base.message } : base.message;
  const parts = definedFields({ subject, text });
  return {
    ...base,
    ...definedFields({ method, fallback, template, category, sendAt, cancelKey, throttle }),
    ...(Object.keys(parts).length > 0 && { message: { ...message, ...parts } }),
    ...(flags.var && { variables: { ...base.variables, ...flags.var } }),
  };
}

export async function readInput(file: string): Promise<{ name: string; bytes: Uint8Array }> {
  if (file === '-') return { name: 'standard input', bytes: await buffer(process.stdin) };
  return { name: file, bytes: await readFile(file) };
}

export async function readJson(file: string): Promise<Record<string, unknown>> {
  const { name, bytes } = await readInput(file);
  return new JsonFile(name, bytes).value;
}

export function definedFields<Fields extends object>(fields: Fields): Partial<Fields> {
  const entries = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.fromEntries(entries) as Partial<Fields>;
}
