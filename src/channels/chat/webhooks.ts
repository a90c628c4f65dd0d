import { FormatError, httpUrl, listOf } from '../../settings/formats.js';
import type { VendorSetting } from '../vendor.js';
import type { Platform, WebhookOptions } from './chat.js';

const NAMED = /^(?!https?:\/\/)#?([^:=]*?)\s*[:=]\s*(.*)$/is;
/** A valid webhook name. The name also becomes part of a queue name. */
const NAME = /^[a-z\d][\w.-]{0,49}$/;

/**
 * Defines a `…_WEBHOOKS` setting. The value is parsed only when the strategy is created, because a
 * plugin may replace the method and use the same variable in another format.
 */
export function webhooksSetting(name: string, kind: string): VendorSetting<string> {
  const help = `${kind} by name: \`ops:https://…,sales:https://…\`. The first is the default`;
  return { name, secret: true, common: true, help };
}

/** Parses webhook URLs by name, in order. Throws a `FormatError` that never quotes a URL. */
export function readWebhooks({ webhooks }: WebhookOptions, platform?: Platform): Map<string, URL> {
  const urls = new Map<string, URL>();
  const add = (givenName: string, givenUrl: string) => {
    const name = givenName.toLowerCase();
    if (!NAME.test(name)) {
      throw new FormatError('must be name:URL, with a name of letters, digits, _, . or -');
    }
    if (urls.has(name)) throw new FormatError(`repeats the name ${name}`);
    if (/[;\s]([\w.-]+:)?https?:\/\//i.test(givenUrl)) {
      throw new FormatError('looks like two webhooks; put a comma between them');
    }
    const url = new URL(httpUrl(givenUrl));
    const problem = platform?.webhookProblem?.(url);
    if (problem) throw new FormatError(problem);
    urls.set(name, url);
  };

  if (typeof webhooks !== 'string') {
    for (const [name, url] of Object.entries(webhooks ?? {})) add(name, url);
  } else if (webhooks.trim()) {
    listOf((entry) => {
      const [, name = 'default', url = entry] = NAMED.exec(entry) ?? [];
      add(name, url);
    })(webhooks);
  }
  return urls;
}

/** The webhook in one provider's options, or undefined if the provider is the bot. */
export function soleWebhook(options: WebhookOptions): URL | undefined {
  return readWebhooks(options).values().next().value;
}
