import { connect, type ChannelModel } from 'amqplib';
import { waitAtMost } from './transport.js';

const HEARTBEAT_SECONDS = 5;
const CONNECT_TIMEOUT_MS = 10_000;
/** How long to wait for a close, which a broker under a memory or disk alarm never confirms. */
const CLOSE_TIMEOUT_MS = 1000;

export async function openConnection(url: URL): Promise<ChannelModel> {
  const address = new URL(url);
  if (!address.searchParams.has('heartbeat')) {
    address.searchParams.set('heartbeat', String(HEARTBEAT_SECONDS));
  }
  const connection = await connect(address.href, { timeout: CONNECT_TIMEOUT_MS });
  // Each error is followed by `close`, which carries it too.
  return connection.on('error', () => {});
}

export function closeConnection(connection?: ChannelModel | Promise<ChannelModel>): Promise<void> {
  return waitAtMost(
    CLOSE_TIMEOUT_MS,
    Promise.resolve(connection).then((open) => open?.close()),
  );
}

/** A queue that exists is used as it is: declaring it again would need its very arguments. */
export async function declareIfAbsent(connection: ChannelModel, queue: string): Promise<void> {
  // The broker closes a channel whose request it refuses, so each request has one of its own.
  const newChannel = async () => (await connection.createChannel()).on('error', () => {});
  let channel = await newChannel();
  try {
    await channel.checkQueue(queue);
  } catch {
    channel = await newChannel();
    // With a dead-letter argument here, every client would have to declare the very same one.
    await channel.assertQueue(queue, { durable: true });
  }
  await channel.close();
}
