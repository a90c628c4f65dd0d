import { InvalidArgumentError, Option, type Command } from 'commander';

/** Adds the options of a command that calls a running service. */
export function withConnectionOptions(command: Command): Command {
  const url = new Option('--url <url>', 'the service; else the one that HOST and PORT describe');
  const key = new Option('--key <key>', 'its key; else, with no --url, ADMIN_KEY');
  return command.addOption(url.env('NOTIFY_URL')).addOption(key.env('NOTIFY_API_KEY'));
}

/** Adds the options that `send` and `broadcast` share: everything but the recipient. */
export function withContent(command: Command): Command {
  return command
    .argument('[message]', 'the text')
    .option('--method <names>', 'the strategies to send on', list)
    .option('--fallback <names>', 'strategies to try in order if that fails', list)
    .option('--subject <text>', 'the subject or title')
    .option('--template <name>', 'a stored template')
    .option('--var <name=value>', 'a variable of the template; repeat for more', variable)
    .option('--category <name>', 'what preferences and unsubscribe apply to')
    .option('--send-at <time>', 'when to send, such as 2030-01-31T09:00:00+01:00')
    .option('--cancel-key <key>', 'what `cancel --cancel-key` finds it by')
    .option('--throttle <key=limit/seconds>', 'at most so many for each recipient', throttle)
    .option('--file <path>', 'a whole request as JSON, under the other options; - is stdin')
    .option('--idempotency-key <key>', 'the same key never sends twice');
}

export function list(value: string, earlier: string[] = []): string[] {
  return [...earlier, ...value.split(/[\s,]+/).filter(Boolean)];
}

function variable(pair: string, earlier: Record<string, string> = {}): Record<string, string> {
  const [, name, value = ''] = /^\s*([\w-]+)\s*=(.*)$/s.exec(pair) ?? [];
  if (name) return { ...earlier, [name]: value };
  throw new InvalidArgumentError('Write name=value; nested variables need --file.');
}

function throttle(value: string) {
  const [, key, limit, seconds] = /^(.+)=\s*(\d+)\s*\/\s*(\d+)\s*s?\s*$/.exec(value) ?? [];
  if (key) return { key, limit: Number(limit), windowSeconds: Number(seconds) };
  throw new InvalidArgumentError('Write key=limit/seconds, such as alerts=3/3600.');
}
