import { structuredMessageSchema } from '../channels/message.schema.js';
import { plainText } from '../channels/plain-text.js';
import { isGsm } from '../channels/sms/segments.js';
import { InvalidInputError } from '../notification/errors.js';
import { invalidInput } from '../notification/fields.schema.js';
import { matchLocales } from '../notification/locale.js';
import type { StructuredMessage } from '../notification/message.js';
import type { User } from '../notification/user.js';
import { DEFAULT_LOCALE } from './liquid/format-filters.js';
import { Markup } from './liquid/markup.js';
import { isRecord, RenderContext } from './liquid/render-context.js';
import { TemplatePart } from './template-part.js';
import type { Template } from './template.schema.js';

/** Shaped like a message, with a `TemplatePart` for each string. */
type Parts = Record<string, unknown>;

export interface CompiledTemplate {
  /** The name of the template that wraps this one. */
  readonly layout?: string;
  readonly defaults: Parts;
  readonly locales: ReadonlyMap<string, Parts>;
}

export interface RenderInput {
  variables?: Record<string, unknown>;
  user: User;
  layout?: CompiledTemplate;
  /** What `"now"` stands for, in epoch milliseconds. */
  now: number;
  /** The service's own variables, which the caller's cannot replace. */
  builtIns?: Record<string, unknown>;
  /** True if the message may be sent as an SMS even without `sms.text`. */
  bySms?: boolean;
}

const ATTACHMENT_CONTENT = /^email\.attachments\.\d+\.content$/;

/**
 * Throws an `InvalidInputError` that names the part and line of a syntax error. With `isNew`, also
 * rejects mistakes that Liquid tolerates; stored templates skip that check so that they keep
 * rendering.
 */
export function compileTemplate(
  { layout, locales = {}, ...defaults }: Template,
  { isNew = false } = {},
): CompiledTemplate {
  const compile = (parts: StructuredMessage, prefix: string) => compileParts(parts, prefix, isNew);
  return {
    layout,
    defaults: compile(defaults, ''),
    locales: new Map(
      Object.entries(locales).map(([tag, parts]) => [tag, compile(parts, `locales.${tag}.`)]),
    ),
  };
}

/** Throws an `InvalidInputError` for a missing or invalid variable, or when a limit is exceeded. */
export function renderTemplate(template: CompiledTemplate, input: RenderInput): StructuredMessage {
  const message = render(template, input);
  const hasOwnSms = Boolean(message.sms?.text?.trim());
  if ((!hasOwnSms && !input.bySms) || isCheapSms(message)) return message;
  // Render again with GSM-7 formatting, but keep the original if the text needs Unicode anyway.
  const plain = render(template, input, true);
  if (!isCheapSms(plain)) return message;
  if (hasOwnSms) return { ...message, sms: plain.sms };
  // Set only `sms.text`, so that an email from the same request keeps the original formatting.
  return { ...message, sms: { text: plainText(plain) } };
}

function isCheapSms(message: StructuredMessage): boolean {
  return isGsm(message.sms?.text?.trim() || (plainText(message) ?? ''));
}

function render(template: CompiledTemplate, input: RenderInput, gsm = false): StructuredMessage {
  const { locale = DEFAULT_LOCALE, timeZone = 'UTC' } = input.user;
  const context = new RenderContext({ locale, timeZone, now: input.now, gsm });
  const scope = scopeOf(input);
  const message = mapLeaves(partsFor(template, input.user.locale), (leaf) =>
    leaf instanceof TemplatePart ? leaf.render(scope, context) : leaf,
  ) as StructuredMessage;

  const frames = input.layout ? partsFor(input.layout, input.user.locale) : {};
  for (const kind of ['html', 'text'] as const) {
    const [frame, body] = [frames[kind], message[kind]];
    if (frame instanceof TemplatePart && body !== undefined) {
      message[kind] = wrap(frame, kind === 'html' ? new Markup(body) : body, scope, context);
    }
  }
  return checked(message);
}

function compileParts(parts: StructuredMessage, prefix: string, isNew: boolean): Parts {
  return mapLeaves(parts, (leaf, path) =>
    typeof leaf === 'string' && !ATTACHMENT_CONTENT.test(path)
      ? new TemplatePart(prefix + path, leaf, path === 'html' ? 'html' : 'text', isNew)
      : leaf,
  ) as Parts;
}

/** Merges parts by locale: `de-AT` overrides `de`, which overrides the defaults. */
function partsFor({ defaults, locales }: CompiledTemplate, locale?: string): Parts {
  return matchLocales(locales.keys(), locale).reduceRight(
    (parts, tag) => overlay(parts, locales.get(tag) ?? {}),
    defaults,
  );
}

function scopeOf({ variables = {}, user, builtIns = {} }: RenderInput): object {
  const { id, name, email, phone, locale, timeZone } = user;
  const profile = { user: { id, name, email, phone, locale, timeZone } };
  return { ...overlay(profile, variables), ...Object.fromEntries(presentEntries(builtIns)) };
}

function wrap(frame: TemplatePart, body: Markup | string, scope: object, context: RenderContext) {
  let placed = false;
  const content = () => {
    placed = true;
    return body;
  };
  const wrapped = frame.render({ ...scope, content }, context, 'layout');
  if (placed) return wrapped;
  const message = `The layout's ${body instanceof Markup ? 'html' : 'text'} has no {{ content }}`;
  throw InvalidInputError.at('template', message, 'invalid_layout');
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

function isBranch(value: unknown): value is Parts {
  return isRecord(value) && !(value instanceof TemplatePart);
}

function mapLeaves(
  value: unknown,
  change: (leaf: unknown, path: string) => unknown,
  path = '',
): unknown {
  const descend = (child: unknown, key: string | number) =>
    mapLeaves(child, change, path ? `${path}.${key}` : String(key));
  if (Array.isArray(value)) return value.map(descend);
  if (!isBranch(value)) return change(value, path);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, descend(item, key)]));
}

/** Objects are merged field by field; anything else in `over` replaces what is under it. */
function overlay(under: Parts, over: Parts): Parts {
  const merged = presentEntries(over).map(([key, top]): [string, unknown] => {
    const bottom = Object.hasOwn(under, key) ? under[key] : undefined;
    return [key, isBranch(bottom) && isBranch(top) ? overlay(bottom, top) : top];
  });
  return { ...under, ...Object.fromEntries(merged) };
}

function presentEntries(record: Parts): [string, unknown][] {
  return Object.entries(record).filter(([, value]) => value !== undefined && value !== null);
}
