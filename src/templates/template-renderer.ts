import { resolveBrand, type Brand } from '../channels/brand.js';
import { structuredMessageSchema } from '../channels/message.schema.js';
import { plainText } from '../channels/plain-text.js';
import { isGsm } from '../channels/sms/segments.js';
import { InvalidInputError } from '../notification/errors.js';
import { invalidInput } from '../notification/fields.schema.js';
import { emailBodyOf, type Message, type StructuredMessage } from '../notification/message.js';
import type { User } from '../notification/user.js';
import {
  mapLeaves,
  overlay,
  partsFor,
  presentEntries,
  type CompiledTemplate,
} from './compiled-template.js';
import { wrappedBody } from './layout.js';
import { DEFAULT_LOCALE } from './liquid/format-filters.js';
import { RenderContext } from './liquid/render-context.js';
import { mergeMessage } from './merge-message.js';
import { PartRenderer } from './part-renderer.js';
import { TemplatePart } from './template-part.js';

export { compileTemplate } from './compiled-template.js';

/** What differs from one notification to the next. */
export interface RenderInput {
  variables?: Record<string, unknown>;
  user: User;
  /** The service's own variables, which the caller's cannot replace. */
  builtIns?: Record<string, unknown>;
  /** The requests' own messages, which are merged over the result in order. */
  messages?: Message[];
  /** The methods that may send the message. Email alone, if absent. */
  methods?: string[];
  /** True if the message may be sent as an SMS even without `sms.text`. */
  bySms?: boolean;
}

export interface RenderOptions extends RenderInput {
  layout?: CompiledTemplate;
  partials?: ReadonlyMap<string, CompiledTemplate>;
  brand?: Brand;
  /** What `"now"` stands for, in epoch milliseconds. */
  now: number;
}

/** Throws an `InvalidInputError` for a missing or invalid variable, or when a limit is exceeded. */
export function renderTemplate(
  template: CompiledTemplate,
  options: RenderOptions,
): StructuredMessage {
  const renderer = rendererFor(options);
  const message = renderParts(template, options, renderer);
  const sms = cheaperSms(template, options, message);
  return checked(withLayout(sms ? { ...message, sms } : message, options, renderer));
}

function rendererFor(options: RenderOptions, gsm = false): PartRenderer {
  const { user, now, partials = new Map(), brand = resolveBrand() } = options;
  const { locale = DEFAULT_LOCALE, timeZone = 'UTC' } = user;
  const shared = { scope: scopeOf(options), locale: user.locale, partials, brand };
  return new PartRenderer(new RenderContext({ locale, timeZone, now, gsm }), shared);
}

function scopeOf({ variables = {}, user, builtIns = {} }: RenderOptions): object {
  const { id, name, email, phone, locale, timeZone, data } = user;
  const profile = { user: { id, name, email, phone, locale, timeZone, data } };
  return {
    ...overlay(profile, variables),
    ...Object.fromEntries(presentEntries(builtIns)),
  };
}

function renderParts(
  template: CompiledTemplate,
  { user, messages = [] }: RenderOptions,
  renderer: PartRenderer,
): StructuredMessage {
  const rendered = mapLeaves(partsFor(template, user.locale), (leaf, path) =>
    leaf instanceof TemplatePart ? renderer.render(leaf, path) : leaf,
  ) as StructuredMessage;
  return messages.reduce<StructuredMessage>(mergeMessage, rendered);
}

/**
 * The SMS rendered again with GSM-7 formatting, if that makes it cheap. Only `sms` changes, so an
 * email from the same request keeps its formatting.
 */
function cheaperSms(
  template: CompiledTemplate,
  options: RenderOptions,
  message: StructuredMessage,
) {
  const smsText = (each: StructuredMessage) => each.sms?.text?.trim() || (plainText(each) ?? '');
  const hasOwnSms = Boolean(message.sms?.text?.trim());
  if ((!hasOwnSms && !options.bySms) || isGsm(smsText(message))) return undefined;
  const plain = renderParts(template, options, rendererFor(options, true));
  if (!isGsm(smsText(plain))) return undefined;
  return hasOwnSms ? plain.sms : { text: plainText(plain) };
}

/**
 * A layout wraps email only. The wrapped body replaces the message's own, unless another channel
 * needs that; then it goes in `email`.
 */
function withLayout(
  message: StructuredMessage,
  { layout, user, messages = [], methods = ['email'] }: RenderOptions,
  renderer: PartRenderer,
): StructuredMessage {
  if (!layout || !methods.includes('email')) return message;
  const fromRequest = emailBodyOf(
    messages.filter((each) => typeof each !== 'string').reduce<StructuredMessage>(mergeMessage, {}),
  );
  const body = wrappedBody(message, partsFor(layout, user.locale), renderer, fromRequest);
  const isShared = methods.some((method) => method !== 'email');
  const hasOwnBody = Object.keys(body).some((kind) => kind in (message.email ?? {}));
  return isShared || hasOwnBody
    ? { ...message, email: { ...message.email, ...body } }
    : { ...message, ...body };
}

/**
 * Validates the rendered message, since variables can make a part too long or a file name empty.
 */
function checked(message: StructuredMessage): StructuredMessage {
  const { error } = structuredMessageSchema.safeParse(message);
  if (!error) return message;
  const issues = invalidInput(error.issues).issues.map(({ path, message }) => ({
    path: 'template',
    message: `The rendered ${path} is not valid. ${message}`,
  }));
  const tooBig = error.issues.some(({ code }) => code === 'too_big');
  throw new InvalidInputError(issues, tooBig ? 'template_limit' : 'invalid_variable');
}
