import { createHash } from 'node:crypto';
import type { Subscription } from './unsubscribe-links.js';

export type PageState = 'subscribed' | 'unsubscribed' | 'resubscribed';

const STYLE = `:root{color-scheme:light dark}
body{font:17px/1.5 system-ui,sans-serif;max-width:28rem;margin:18vh auto 0;padding:0 1.5rem;overflow-wrap:anywhere}
h1{font-size:1.5rem}
button{font:inherit;padding:.6rem 1.2rem;border:0;border-radius:.4rem;background:#2458d3;color:#fff;cursor:pointer}`;

export const PAGE_HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': `default-src 'none'; style-src 'sha256-${createHash('sha256').update(STYLE).digest('base64')}'; form-action 'self'; frame-ancestors 'none'`,
  'referrer-policy': 'no-referrer',
  'cache-control': 'no-store',
};

export function unsubscribePage(
  subscription: Subscription | undefined,
  token: string,
  state: PageState,
): string {
  if (!subscription) {
    return page(
      'This link is not valid',
      '<p>It may have been cut short. Open it again from the message.</p>',
    );
  }
  const { category, method } = subscription;
  const topic = `<strong>${escape(category)}</strong> messages by ${escape(method)}`;
  // Relative, so that they work under any path that a proxy adds.
  const form = (action: string, label: string) =>
    `<form method="post" action="${escape(action)}"><button>${label}</button></form>`;

  switch (state) {
    case 'subscribed':
      return page(
        'Unsubscribe?',
        `<p>You will stop getting ${topic}.</p>${form(token, 'Unsubscribe')}`,
      );
    case 'unsubscribed':
      return page(
        'You are unsubscribed',
        `<p>You will get no more ${topic}.</p>${form(`${token}/undo`, 'Undo')}`,
      );
    case 'resubscribed':
      return page(
        'You are subscribed again',
        `<p>You will keep getting ${topic}.</p>${form(`../${token}`, 'Unsubscribe')}`,
      );
  }
}

function page(title: string, body: string): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${title}</title>
<style>${STYLE}</style>
<main><h1>${title}</h1>${body}</main>
</html>`;
}

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}
