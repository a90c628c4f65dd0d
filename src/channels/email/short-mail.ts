// nodemailer builds each mail as a tree of nodes and writes it through a chain of streams. Joining its
// encoders' output directly is faster, as docs/performance.md measures.
import { randomUUID } from 'node:crypto';
import * as base64 from 'nodemailer/lib/base64';
import { hasLongerLines, isPlainText } from 'nodemailer/lib/mime-funcs';
import * as qp from 'nodemailer/lib/qp';
import type { Email } from './email.js';
import { encodeHeader } from './header-encoding.js';
import type { Mailbox } from './mailbox.js';

const MAX_PART_LENGTH = 32 * 1024;
const LINE_LENGTH = 76;

/** The whole of a mail that has short text, perhaps short HTML, and no attachments. Otherwise nothing. */
export function renderShortMail(email: Email, messageId: string): Buffer | undefined {
  const { from, to, cc, replyTo, subject = '', text, html, headers, attachments } = email;
  if (!text || attachments.length > 0) return undefined;
  if (Math.max(text.length, html?.length ?? 0) > MAX_PART_LENGTH) return undefined;

  const lines = [
    ...Object.entries(headers).map(([name, value]) => header(name, value)),
    addresses('From', [from]),
    addresses('To', [to]),
    addresses('Cc', cc),
    addresses('Reply-To', replyTo ? [replyTo] : []),
    header('Subject', subject),
    `Message-ID: ${messageId}`,
    `Date: ${new Date().toUTCString().replace('GMT', '+0000')}`,
    'MIME-Version: 1.0',
    html ? alternatives(text, html) : part('plain', text),
  ];
  const mail = lines.filter(Boolean).join('\r\n');
  return Buffer.from(mail.endsWith('\n') ? mail : `${mail}\r\n`);
}

function header(name: string, value: string | Mailbox[]): string | undefined {
  return value.length > 0 ? `${name}: ${encodeHeader(name, value)}` : undefined;
}

function addresses(name: string, mailboxes: Mailbox[]): string | undefined {
  const [only, second] = mailboxes;
  const needsNoEncoding = only && !second && !only.name && isPlainText(only.address);
  return needsNoEncoding ? `${name}: ${only.address}` : header(name, mailboxes);
}

function alternatives(text: string, html: string): string {
  const boundary = `part-${randomUUID()}`;
  return [
    `Content-Type: multipart/alternative;\r\n boundary="${boundary}"\r\n`,
    `--${boundary}`,
    part('plain', text),
    `--${boundary}`,
    part('html', html),
    `--${boundary}--`,
  ].join('\r\n');
}

function part(type: 'plain' | 'html', text: string): string {
  const [encoding, body] = encode(text);
  return `Content-Type: text/${type}; charset=utf-8\r\nContent-Transfer-Encoding: ${encoding}\r\n\r\n${body}`;
}

function encode(text: string): [encoding: string, body: string] {
  if (isPlainText(text) && !hasLongerLines(text, LINE_LENGTH)) return ['7bit', text];
  // Quoted-printable triples each byte outside ASCII.
  const mostlyAscii = Buffer.byteLength(text) < text.length * 1.25;
  return mostlyAscii
    ? ['quoted-printable', qp.wrap(qp.encode(text), LINE_LENGTH)]
    : ['base64', base64.wrap(base64.encode(text), LINE_LENGTH)];
}
