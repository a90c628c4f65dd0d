import type { Preview } from '../../notification/capabilities.js';
import { InvalidInputError } from '../../notification/errors.js';
import type { Message } from '../../notification/message.js';
import { checkedMessage } from '../checked-message.js';
import { plainText } from '../plain-text.js';
import { segmentation } from './segments.js';

export interface Sms {
  /** E.164. */
  to: string;
  text: string;
}

const MAX_LENGTH = 1600;

/** The text that goes out: `sms.text`, else `text`, else what the HTML says. */
export function smsText(message: Message): string {
  const parts = checkedMessage(message);
  const own = parts.sms?.text?.trim() ? parts.sms.text : undefined;
  const text = own ?? plainText(parts);
  if (!text) throw InvalidInputError.at('message', 'An SMS needs text, html or sms.text');

  if (text.length > MAX_LENGTH) {
    const field = own ? 'sms.text' : text === parts.text ? 'text' : 'html';
    throw InvalidInputError.at(
      typeof message === 'string' ? 'message' : `message.${field}`,
      `An SMS holds at most ${MAX_LENGTH} characters, and this has ${text.length}`,
    );
  }
  // Half an emoji, left by a careless cut, has no encoding and would swallow its neighbour.
  return text.replace(/\p{Cs}/gu, '\uFFFD');
}

export function previewSms({ text }: Sms): Preview {
  return { content: { text }, ...segmentation(text) };
}
