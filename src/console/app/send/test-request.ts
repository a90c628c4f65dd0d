import { parseObject } from '../format.js';
import { userWith, type Strategy } from './address-field.js';

const DAY_MS = 86_400_000;

/** The form of a test send, as typed. */
export interface TestForm {
  /** By method. The inbox's address is the user's id. */
  addresses: Partial<Record<string, string>>;
  name: string;
  locale: string;
  category: string;
  template: string;
  variables: string;
  subject: string;
  markdown: string;
  text: string;
  html: string;
}

export function userIdOf({ addresses }: TestForm): string {
  return addresses.inbox?.trim() ?? '';
}

/** The one request that is both previewed and sent. Throws if its variables are not JSON. */
export function requestOf(form: TestForm, chosen: Strategy[]) {
  const { addresses, template, subject, markdown, text, html } = form;
  const given = (typed: string) => (typed.trim() ? typed : undefined);
  const user = {
    id: given(userIdOf(form)),
    name: given(form.name),
    locale: given(form.locale.trim()),
    ...userWith(chosen, ({ name }) => addresses[name]?.trim() ?? ''),
  };
  const message = {
    subject: given(subject),
    markdown: given(markdown),
    text: given(text),
    html: given(html),
  };
  return {
    method: chosen.map(({ name }) => name),
    user,
    category: given(form.category.trim()),
    ...(template ? { template, variables: variablesOf(form), ...withoutDelays() } : { message }),
  };
}

/** A sample's `user` is a stand-in, which must not hide a stored user's own data. */
function variablesOf(form: TestForm) {
  const variables = parseObject(form.variables, 'Variables');
  return userIdOf(form) ? { ...variables, user: undefined } : variables;
}

/**
 * Overrides a template's default fallback, throttle and digest, so that a test goes at once and only
 * where it is previewed. A request with an expiry joins no digest.
 */
function withoutDelays() {
  const endOfTomorrow = (Math.floor(Date.now() / DAY_MS) + 2) * DAY_MS;
  return {
    fallback: [],
    throttle: { key: 'console-test', limit: 1000, windowSeconds: 1 },
    expiresAt: new Date(endOfTomorrow).toISOString(),
  };
}
