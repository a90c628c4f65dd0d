import { useState } from 'preact/hooks';
import { formatBytes } from '../format.js';
import { Switch, type Option } from '../ui/form.js';
import { Icon } from '../ui/icon.js';
import { Facts } from '../ui/page.js';
import { MailFrame } from './mail-frame.js';

interface Attachment {
  filename: string;
  contentType?: string;
  cid?: string | null;
  size?: number;
  content?: string;
}

export interface EmailContent {
  from?: string;
  to?: string;
  cc?: string | string[];
  bcc?: string | string[];
  replyTo?: string | null;
  subject?: string;
  text?: string | null;
  html?: string | null;
  headers?: Record<string, string>;
  attachments?: Attachment[];
}

export function EmailView({ email }: { email: EmailContent }) {
  const { subject, text, html, attachments = [] } = email;
  const headers = Object.entries(email.headers ?? {});
  const parts: Option[] = [];
  if (html) parts.push(['html', 'HTML']);
  if (text) parts.push(['text', 'Text']);
  if (html) parts.push(['source', 'Source']);
  if (headers.length > 0) parts.push(['headers', 'Headers']);

  const [chosen, choose] = useState('html');
  const [part = ''] = parts.find(([name]) => name === chosen) ?? parts[0] ?? [];
  const source = part === 'source' ? html : headers.map((pair) => pair.join(': ')).join('\n');

  return (
    <div class="email">
      <div class="envelope">
        {subject && (
          <p class="subject" dir="auto">
            {subject}
          </p>
        )}
        <Facts
          facts={[
            ['From', email.from],
            ['To', email.to],
            ['Cc', [email.cc ?? []].flat().join(', ')],
            ['Bcc', [email.bcc ?? []].flat().join(', ')],
            ['Reply to', email.replyTo],
          ]}
        />
        {parts.length > 1 && <Switch label="Part" value={part} options={parts} onChange={choose} />}
      </div>
      {part === 'html' && html && <MailFrame html={html} images={inlineImages(attachments)} />}
      {part === 'text' && (
        <p class="body" dir="auto">
          {text}
        </p>
      )}
      {(part === 'source' || part === 'headers') && <pre class="body">{source}</pre>}
      {attachments.length > 0 && (
        <ul class="attachments row" aria-label="Attachments">
          {attachments.map(({ filename, size }, index) => (
            <li key={index}>
              <Icon name="clip" />
              {filename} {size !== undefined && <span class="muted">{formatBytes(size)}</span>}
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}

function inlineImages(attachments: Attachment[]): Map<string, string> {
  const images = new Map<string, string>();
  for (const { cid, content, contentType = 'image/png' } of attachments) {
    if (cid && content) images.set(`cid:${cid}`, `data:${contentType};base64,${content}`);
  }
  return images;
}
