import type { Socket } from 'node:net';
import { Logger } from '@nestjs/common';
import { JsonSocket, ServerTCP, type TcpSocket } from '@nestjs/microservices';
import { LIMITS } from '../../notification/limits.js';
import type { Intake } from './intake.js';
import { PATTERN, readPacket, type Packet } from './packet.js';

/** Messages up to this size are always let in, so uploads cannot crowd out a login code. */
const SMALL_BYTES = 64 * 1024;

/** Nest's TCP transport, with the limits of HTTP and a key on every message. */
export class TcpServer extends ServerTCP {
  protected override readonly logger = new Logger('Transport');
  private readonly arriving = { bytes: 0 };

  constructor({ hostname, port }: URL, intake: Intake) {
    super({
      host: hostname.replace(/^\[|]$/g, ''),
      port: Number(port),
      gracefulShutdown: true,
      deserializer: {
        deserialize(bytes: Buffer) {
          const packet = readPacket(bytes);
          return { id: packet.id, pattern: PATTERN, data: packet };
        },
      },
    });
    this.addHandler(PATTERN, (packet: Packet) => intake.answer(packet));
  }

  protected override getSocketInstance(socket: Socket): TcpSocket {
    return new FrameSocket(socket, this.arriving);
  }
}

/** Hands frames on unparsed, and shares one budget for those that are still arriving. */
class FrameSocket extends JsonSocket {
  private heldBytes = 0;

  constructor(
    socket: Socket,
    private readonly arriving: { bytes: number },
  ) {
    super(socket, {
      maxBufferSize: LIMITS.bodyBytes,
      messageReceiveTimeout: LIMITS.requestSeconds * 1000,
    });
    socket.on('close', () => this.release());
  }

  protected override handleData(chunk: Buffer | string): void {
    this.heldBytes += chunk.length;
    this.arriving.bytes += chunk.length;
    super.handleData(chunk);
    if (this.heldBytes > SMALL_BYTES && this.arriving.bytes > LIMITS.bodyBytesAtOnce) {
      this.release();
      this.handleDataError(new Error('Too many large messages at once'), { destroy: true });
    }
  }

  protected override emitMessage(frame: string): void {
    this.release();
    this.netSocket.emit('message', Buffer.from(frame));
  }

  private release(): void {
    this.arriving.bytes -= this.heldBytes;
    this.heldBytes = 0;
  }
}
