import { isAscii, isUtf8 } from 'node:buffer';
import { detectMimeType } from 'nodemailer/lib/mime-funcs';
import { InvalidInputError } from '../../notification/errors.js';
import { LIMITS } from '../../notification/limits.js';
import type { Attachment } from '../../notification/message.js';

export interface CheckedAttachment extends Attachment {
  contentType: string;
  /** In bytes, once decoded. */
  size: number;
}

const PATH = 'message.email.attachments';
const CONTENT_TYPE = /^(?!multipart\/)[\w.+-]+\/[\w.+-]+ *(;[ -~]*)?$/i;
const CONTENT_ID = /^[\w.@+=$%-]+$/;
/** SMTP allows 998 characters per line, and dot-stuffing may add one. */
const LONG_LINE = /^.{998}/m;

export function checkAttachments(inputs: Attachment[] = []): CheckedAttachment[] {
  const attachments = inputs.map((attachment, index) => check(attachment, `${PATH}.${index}`));
  const bytes = attachments.reduce((sum, { size }) => sum + size, 0);
  if (bytes > LIMITS.attachmentBytes) {
    const message = `Together ${bytes} bytes; at most ${LIMITS.attachmentBytes} are allowed`;
    throw InvalidInputError.at(PATH, message);
  }
  return attachments;
}

/**
 * Adds Content-Type parameters that mail clients need and callers omit: `charset`, and the `method`
 * that makes a calendar file an invitation (RFC 6047).
 */
export function withParameters(attachment: CheckedAttachment): CheckedAttachment {
  if (!/^text\//i.test(attachment.contentType)) return attachment;
  const bytes = Buffer.from(attachment.content, 'base64');
  const isCalendar = /^text\/calendar\b/i.test(attachment.contentType);
  const parameters = {
    charset: (isCalendar || !isAscii(bytes)) && isUtf8(bytes) && 'utf-8',
    method: isCalendar && /^METHOD:([a-z-]{1,32})\s*$/im.exec(bytes.toString())?.[1]?.toUpperCase(),
  };
  let contentType = attachment.contentType.replace(/[; ]+$/, '');
  for (const [name, value] of Object.entries(parameters)) {
    const isGiven = new RegExp(`; *${name} *=`, 'i').test(contentType);
    if (value && !isGiven) contentType += `; ${name}=${value}`;
  }
  return { ...attachment, contentType };
}

/**
 * A `message/*` attachment may not be base64-encoded (RFC 2046). If it has a line too long for
 * SMTP, it is sent as `application/octet-stream`, which may be.
 */
export function withinLineLimit(attachment: CheckedAttachment): CheckedAttachment {
  if (!/^message\//i.test(attachment.contentType)) return attachment;
  const text = Buffer.from(attachment.content, 'base64').toString('latin1');
  return LONG_LINE.test(text)
    ? { ...attachment, contentType: 'application/octet-stream' }
    : attachment;
}

function check(attachment: Attachment, path: string): CheckedAttachment {
  const { filename, cid, contentType } = attachment;
  const content = attachment.content.replace(/[\r\n]/g, '');
  if (!isBase64(content)) {
    throw InvalidInputError.at(`${path}.content`, 'Must be padded base64, with no "data:" prefix');
  }
  if (contentType && !CONTENT_TYPE.test(contentType)) {
    throw InvalidInputError.at(`${path}.contentType`, 'Must be a file type such as "image/png"');
  }
  if (cid && !CONTENT_ID.test(cid)) {
    throw InvalidInputError.at(`${path}.cid`, 'Must be a name such as "logo", for src="cid:logo"');
  }
  const size = Buffer.byteLength(content, 'base64');
  return { filename, content, contentType: contentType ?? detectMimeType(filename), cid, size };
}

/** Node's decoder skips invalid characters, so unchecked input could send a corrupt file. */
function isBase64(text: string): boolean {
  const padding = text.endsWith('==') ? 2 : text.endsWith('=') ? 1 : 0;
  return text.length % 4 === 0 && !/[^A-Za-z\d+/]/.test(text.slice(0, text.length - padding));
}
