import { z } from 'zod';
import type { Preview } from '../../notification/capabilities.js';
import { InvalidInputError } from '../../notification/errors.js';
import { optional } from '../../notification/fields.schema.js';
import { structured, type Message } from '../../notification/message.js';
import { textSchema } from '../../notification/message.schema.js';
import { plainText } from '../plain-text.js';
import type { Vendor } from '../vendor.js';
import { isGsm, segmentation } from './segments.js';

export interface Sms {
  /** E.164. */
  to: string;
  text: string;
}

export interface SmsVendor<Options = object, Name extends string = string> extends Vendor<
  Sms,
  Options,
  Name
> {
  /** The vendor's text length limit, if lower than `MAX_LENGTH`. */
  maxLength?: number;
}

export const smsPartSchema = z.strictObject({ text: optional(textSchema) });

export const MAX_LENGTH = 1600;

/** The text that goes out: `sms.text`, else the body as plain text. */
export function smsText(message: Message, maxLength = MAX_LENGTH): string {
  const parts = structured(message);
  const own = parts.sms?.text?.trim() ? parts.sms.text : undefined;
  const original = own ?? plainText(parts);
  if (!original) throw InvalidInputError.at('message', 'An SMS needs text, html or sms.text');
  // macOS may decompose ü into u and a combining mark; GSM-7 has only the composed form.
  const composed = original.normalize();
  const text = isGsm(composed) ? composed : original;

  if (text.length > maxLength) {
    const field = own
      ? 'sms.text'
      : original === parts.text
        ? 'text'
        : parts.markdown
          ? 'markdown'
          : 'html';
    throw InvalidInputError.at(
      typeof message === 'string' ? 'message' : `message.${field}`,
      `An SMS holds at most ${maxLength} characters, and this has ${text.length}`,
    );
  }
  // A lone surrogate, such as half of a truncated emoji, would corrupt the next character.
  return text.replace(/\p{Cs}/gu, '\uFFFD');
}

export function previewSms({ text }: Sms): Preview {
  return { content: { text }, ...segmentation(text) };
}
