import { ChannelStrategies } from '../../src/channels/channel-strategies.js';
import { afterTest, closing } from './cleanup.js';
import { describeProviderContract } from './provider-contract.js';
import { TestClock } from './test-clock.js';

/** A chat strategy on its fake, until the test ends. `send` resolves with the result or the error. */
export async function chatOn(name, start, optionsOf = (fake) => fake.options) {
  const [fake, clock] = [await closing(start()), new TestClock()];
  const methods = new ChannelStrategies({ clock, chat: { [name]: optionsOf(fake) } });
  afterTest(() => methods.onApplicationShutdown());
  const strategy = methods.byMethod[name];
  const send = (message, address?, options?) =>
    strategy.send({ addresses: { [name]: address } }, message, options).catch((error) => error);
  return { fake, clock, strategy, send };
}

/** `replies(fake)` gives the service's way to refuse, for each kind of failure. */
export function describeChatContract(
  name,
  start,
  replies,
  { address = '', options = 'options' } = {},
) {
  describeProviderContract(name, async (given) => {
    const fake = await start();
    const methods = new ChannelStrategies({ ...given, chat: { [name]: fake[options] } });
    return {
      strategy: methods.byMethod[name],
      user: { addresses: { [name]: address } },
      secrets: fake.secrets,
      received: () => fake.messages.length,
      behave: (kind) =>
        kind === 'down' ? fake.close() : (fake.behave = () => replies(fake)[kind] ?? kind),
      close: () => Promise.all([methods.onApplicationShutdown(), fake.close()]),
    };
  });
}
