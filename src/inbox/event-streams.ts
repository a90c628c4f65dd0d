import type { ServerResponse } from 'node:http';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Gauge, Registry } from 'prom-client';
import { Settings } from '../config/settings.js';
import { InboxChanges } from './inbox-changes.js';
import type { InboxGrant } from './inbox-tokens.js';
import { Clock } from '../notification/clock.js';
import { LIMITS } from '../notification/limits.js';
import { Problem } from '../http/problem.js';

/** Well under the minute after which proxies, and this server, close an idle connection. */
const HEARTBEAT_MS = 15_000;
const HEARTBEAT = ':\n\n';
const CHANGED = 'event: changed\ndata: {}\n\n';
const EXPIRED = 'event: expired\ndata: {}\n\n';
const HEADERS = { 'content-type': 'text/event-stream', 'x-accel-buffering': 'no' };

/**
 * Holds this process's server-sent event streams. An event says only "fetch again", so none needs
 * replaying.
 */
@Injectable()
export class EventStreams implements OnModuleInit, OnModuleDestroy {
  private readonly byUser = new Map<string, Set<ServerResponse>>();
  private size = 0;
  /** Counts the gaps: times when this process may have missed a change signal. */
  private gaps = 0;
  private stopping = false;

  constructor(
    private readonly changes: InboxChanges,
    private readonly settings: Settings,
    private readonly clock: Clock,
    registry: Registry,
  ) {
    const open: Gauge = new Gauge({
      name: 'notify_inbox_streams',
      help: 'Open inbox event streams',
      registers: [registry],
      collect: () => open.set(this.size),
    });
  }

  onModuleInit(): void {
    this.changes.listen(
      (userId) => this.notifyUser(userId),
      () => void this.catchUp(),
    );
  }

  /**
   * Ends the streams early in shutdown, so that browsers move to another replica during the drain.
   */
  onModuleDestroy(): void {
    this.stopping = true;
    for (const streams of this.byUser.values()) streams.forEach((stream) => end(stream));
  }

  /** Turns the response into an event stream, until the token expires or either side hangs up. */
  open({ userId, expiresAt }: InboxGrant, reply: FastifyReply): void {
    const streams = this.byUser.get(userId) ?? new Set();
    this.checkStreamLimits(streams.size);
    const stream = reply.hijack().raw;
    // The stream's "close" event has already fired, so it would never be unregistered.
    if (stream.destroyed) return;
    for (const [name, value] of Object.entries({ ...reply.getHeaders(), ...HEADERS })) {
      if (value !== undefined) stream.setHeader(name, value);
    }
    if (reply.request.method === 'HEAD') return void stream.end();

    this.byUser.set(userId, streams.add(stream));
    this.size++;
    const stopHeartbeat = this.beat(stream, expiresAt);
    stream.on('close', () => {
      stopHeartbeat();
      this.size--;
      streams.delete(stream);
      if (streams.size === 0) this.byUser.delete(userId);
    });
  }

  private notifyUser(userId: string): void {
    this.byUser.get(userId)?.forEach((stream) => write(stream, CHANGED));
  }

  /**
   * Catches up after missed signals. Users with new items are notified at once. A changed mark
   * cannot be looked up, so it waits for the next heartbeat.
   */
  private async catchUp(): Promise<void> {
    this.gaps++;
    if (this.size === 0) return;
    for (const userId of await this.changes.recentRecipients().catch(() => []))
      this.notifyUser(userId);
  }

  private checkStreamLimits(ofUser: number): void {
    if (ofUser >= LIMITS.inboxStreamsPerUser) {
      const detail = `A user may have ${LIMITS.inboxStreamsPerUser} streams open`;
      throw new Problem(429, 'too_many_streams', detail);
    }
    if (this.stopping) throw new Problem(503, 'draining', 'The service is stopping; try again');
    const { maxStreams } = this.settings.inbox;
    if (this.size >= maxStreams) {
      const detail = `This process holds its ${maxStreams} streams (INBOX_MAX_STREAMS)`;
      throw new Problem(503, 'too_many_streams', detail);
    }
  }

  /**
   * Sends heartbeats until the token expires. After a gap the next one is a `changed` event, which
   * spreads the resulting fetches over time.
   */
  private beat(stream: ServerResponse, expiresAt: number): () => void {
    let gaps = this.gaps;
    let cancel = () => {};
    const beat = () => {
      const leftMs = expiresAt - this.clock.now();
      if (leftMs <= 0) return end(stream, EXPIRED);
      write(stream, gaps === this.gaps ? HEARTBEAT : CHANGED);
      gaps = this.gaps;
      cancel = this.clock.after(Math.min(HEARTBEAT_MS, leftMs), beat);
    };
    beat();
    return () => cancel();
  }
}

/** A client that does not read is dropped, not buffered for. It fetches when it comes back. */
function write(stream: ServerResponse, text: string): void {
  if (stream.writableNeedDrain) stream.destroy();
  else if (!stream.writableEnded) stream.write(text);
}

function end(stream: ServerResponse, finalEvent = ''): void {
  if (!stream.writableEnded) stream.end(finalEvent);
}
