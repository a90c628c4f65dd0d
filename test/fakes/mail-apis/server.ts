// What the fakes of the mail APIs share. Each checks the login and the fields as its vendor's
// specification says, and keeps the mails that it takes in one form.
//
//   fake.options, fake.settings     for the library, and for the service with this vendor in line
//   fake.hookSettings               what turns its events on
//   fake.mails, fake.requests       as `TakenMail`, and as they came
//   fake.behave = (mail) => 'accept' | 'hang-after-keep' | 'reset-after-keep' | { status, headers, body }
//   fake.event(mail, 'hard', { recipient, status, diagnostic, tagged })   a signed { headers, body }
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { simpleParser } from 'mailparser';
import addressparser from 'nodemailer/lib/addressparser';
import { ZodError } from 'zod';

export interface TakenMail {
  id: string;
  from: Contact;
  to: Contact[];
  cc: Contact[];
  /** Addresses alone, as no header shows them. */
  bcc: string[];
  replyTo?: Contact;
  subject: string;
  text?: string;
  html?: string;
  /** By lower-case name. */
  headers: Record<string, string>;
  attachments: { filename: string; type: string; content: string; cid?: string }[];
  tags: Record<string, string>;
}

type Contact = { name: string; address: string };

export type EventKind =
  'delivered' | 'hard' | 'soft' | 'delayed' | 'dropped' | 'complaint' | 'opened';

/** Thrown to answer at once. */
export class Reply {
  constructor(
    readonly status: number,
    readonly body?: unknown,
    readonly headers = {},
  ) {}
}

/** `api.handle` resolves with a mail or throws a `Reply`; `api.taken` answers for a mail that is kept. */
export async function startMailApi(api: { handle; invalid; taken }) {
  const fake = {
    url: '',
    mails: [] as TakenMail[],
    requests: [],
    behave: (_mail): unknown => 'accept',
    close: () => new Promise((resolve) => server.close(resolve).closeAllConnections()),
  };

  async function answer(request, socket) {
    try {
      const mail = await api.handle(request);
      const action = (await fake.behave(mail)) ?? 'accept';
      if (typeof action === 'object') return action;
      fake.mails.push(mail);
      if (action === 'reset-after-keep') socket.destroy();
      return action === 'accept' ? api.taken(mail) : undefined;
    } catch (error) {
      if (error instanceof Reply) return error;
      if (!(error instanceof ZodError)) throw error;
      return api.invalid(error.issues[0].path.join('.'), error.issues[0].message);
    }
  }

  const server = createServer(async (incoming, response) => {
    const { method, url, headers } = incoming;
    const body = await buffer(incoming);
    const json = /json/.test(headers['content-type']) && body.length ? JSON.parse(body) : undefined;
    const request = { route: `${method} ${url}`, headers, body, json };
    fake.requests.push(request);
    const reply = await answer(request, incoming.socket);
    if (!reply) return;
    const isJson = typeof reply.body === 'object';
    response
      .writeHead(reply.status, {
        ...(isJson && { 'content-type': 'application/json' }),
        ...reply.headers,
      })
      .end(isJson ? JSON.stringify(reply.body) : reply.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  fake.url = `http://127.0.0.1:${server.address().port}`;
  return fake;
}

export function contacts(given: string | string[] = []): Contact[] {
  return [given].flat().flatMap((text) => addressparser(text));
}

export function lowerCased(headers: [string, string][]) {
  return Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value]));
}

export async function readMime(mime: Buffer, recipients: string[]) {
  const parsed = await simpleParser(mime, { keepCidLinks: true });
  const [to, cc] = [parsed.to?.value ?? [], parsed.cc?.value ?? []];
  const unfolded = parsed.headerLines.map(({ key, line }) => [
    key,
    line
      .slice(key.length + 1)
      .replace(/\r\n/g, '')
      .trim(),
  ]);
  return {
    from: parsed.from.value[0],
    to,
    cc,
    bcc: recipients.filter((each) => ![...to, ...cc].some(({ address }) => address === each)),
    replyTo: parsed.replyTo?.value[0],
    subject: parsed.subject,
    text: parsed.text?.trimEnd(),
    html: parsed.html ? parsed.html.trimEnd() : undefined,
    headers: Object.fromEntries(unfolded),
    attachments: parsed.attachments.map(({ filename, contentType, content, cid }) => ({
      filename,
      type: contentType,
      content: content.toString('base64'),
      cid,
    })),
  };
}

const BOUNCES = {
  hard: { status: '5.1.1', diagnostic: '550 5.1.1 User unknown' },
  soft: { status: '5.2.2', diagnostic: '552 5.2.2 Mailbox full' },
};

/** An event's details, with what is usual for its kind where the test gives none. */
export function detailsOf(mail, kind: EventKind, given = {}) {
  const details = { recipient: mail.to[0].address, tagged: true, ...BOUNCES[kind], ...given };
  return { ...details, tags: details.tagged ? mail.tags : {} };
}
