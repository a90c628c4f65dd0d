// nodemailer writes each part of a mail through a chain of streams, and for a short mail setting those
// up costs more than all the rest of sending it. This joins the same headers and encodings directly.
import * as base64 from 'nodemailer/lib/base64';
import type MimeNode from 'nodemailer/lib/mime-node';
import * as qp from 'nodemailer/lib/qp';

const MAX_PART_LENGTH = 32 * 1024;
const LINE_LENGTH = 76;

/** The whole of a mail that has only short text parts; nothing for any other. */
export function renderShortMail(mail: MimeNode): Buffer | undefined {
  if (!isShortText(mail)) return undefined;
  const rendered = render(mail);
  const lineEnd = rendered.endsWith('\n') ? '' : rendered.endsWith('\r') ? '\n' : '\r\n';
  return Buffer.from(rendered + lineEnd);
}

function isShortText({ content, childNodes }: MimeNode): boolean {
  if (childNodes.length > 0) return childNodes.every(isShortText);
  return typeof content === 'string' && content.length <= MAX_PART_LENGTH;
}

function render(node: MimeNode): string {
  // This also picks the boundary.
  const head = `${node.buildHeaders()}\r\n\r\n`;
  if (typeof node.content === 'string')
    return head + encode(node.content, node.getTransferEncoding());
  const parts = node.childNodes.map((part) => `--${node.boundary}\r\n${render(part)}\r\n`);
  return `${head}${parts.join('')}--${node.boundary}--\r\n`;
}

function encode(text: string, encoding: string | false): string {
  if (encoding === 'quoted-printable') return qp.wrap(qp.encode(text), LINE_LENGTH);
  if (encoding === 'base64') return base64.wrap(base64.encode(text), LINE_LENGTH);
  return text;
}
