import type { Socket } from 'node:net';
import { JsonSocket, ServerTCP } from '@nestjs/microservices';
import { of, throwError } from 'rxjs';
import { LIMITS } from '../notification/limits.js';
import { Problem } from '../http/problem.js';
import type { MessageHandler } from './message-handler.js';
import { PATTERN, readPacket, type Packet } from './packet.js';
import type { Transport } from './transport.js';

/** Messages up to this size are always let in, so uploads cannot crowd out a login code. */
const SMALL_BYTES = 64 * 1024;

/** Nest's TCP transport, with the limits of HTTP and a key on every message. */
export class TcpServer implements Transport {
  private readonly server: ServerTCP;

  constructor({ hostname, port }: URL, handler: MessageHandler) {
    const arriving = { bytes: 0 };
    this.server = new ServerTCP({
      host: hostname.replace(/^\[|]$/g, ''),
      port: Number(port),
      gracefulShutdown: true,
      socketClass: class extends FrameSocket {
        constructor(socket: Socket) {
          super(socket, arriving);
        }
      },
      deserializer: {
        deserialize(bytes: Buffer) {
          const packet = readPacket(bytes);
          return { id: packet.id, pattern: PATTERN, data: packet };
        },
      },
    });
    this.server.addHandler(PATTERN, async (packet: Packet) => {
      const result = await handler.accept(packet);
      return result instanceof Problem ? throwError(() => result.toJSON()) : of(result);
    });
  }

  listen(): Promise<void> {
    return new Promise((resolve, reject) =>
      this.server.listen((error) => (error ? reject(error) : resolve())),
    );
  }

  async close(): Promise<void> {
    await this.server.close();
  }
}

/** A `socketClass` that hands frames on unparsed, and shares one budget for those still arriving. */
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
      this.netSocket.destroy(new Error('Too many large messages at once'));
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
