import type { Command } from 'commander';
import { withConnectionOptions, list, withContent } from '../options.js';
import type { Report } from '../report.js';
import type { TargetFlags } from '../target.js';
import type { BroadcastFlags } from './broadcasts.js';
import type { CategoryFlags } from './categories.js';
import type { MemberFlags } from './topics.js';

const BROADCAST_EXAMPLES = `
Examples:
  nest-notify topics add customers --file ids.txt
  nest-notify broadcast customers --template launch --category news
  nest-notify broadcast staff --method sms "The office is closed today"`;

const topics = () => import('./topics.js');
const broadcasts = () => import('./broadcasts.js');
const categories = () => import('./categories.js');

type Finish = (report: Report) => Promise<void>;

/** The commands for reaching many people, and for what they can switch off. */
export function addAudienceCommands(program: Command, finish: Finish): void {
  addBroadcasts(program, finish);
  addTopics(program.command('topics').description('keep sets of users to broadcast to'), finish);
  addCategories(
    program.command('categories').description("declare the preference page's categories"),
    finish,
  );
}

function addBroadcasts(program: Command, finish: Finish): void {
  withContent(withConnectionOptions(program.command('broadcast')).argument('<topic>'))
    .description('send to each member of a topic, and show the progress')
    .option('--exclude <ids>', 'users to leave out', list)
    .option('--no-wait', 'stop at acceptance')
    .addHelpText('after', BROADCAST_EXAMPLES)
    .action(async (topic: string, text: string | undefined, flags: BroadcastFlags) =>
      finish(await (await broadcasts()).broadcast(topic, text, flags)),
    );

  const group = program.command('broadcasts').description('follow or cancel broadcasts');
  withConnectionOptions(group.command('list'))
    .description('list the latest')
    .action(async (flags: TargetFlags) => finish(await (await broadcasts()).list(flags)));
  for (const [name, description] of [
    ['show', 'show how far one is'],
    ['watch', 'show the progress of one until it ends'],
    ['cancel', 'cancel what has not left'],
  ] as const) {
    withConnectionOptions(group.command(name))
      .description(description)
      .argument('<id>')
      .action(async (id: string, flags: TargetFlags) =>
        finish(await (await broadcasts())[name](id, flags)),
      );
  }
}

function addTopics(group: Command, finish: Finish): void {
  withConnectionOptions(group.command('list'))
    .description('list topics, with their sizes')
    .option('--user <id>', "only this user's")
    .action(async (flags: TargetFlags & { user?: string }) =>
      finish(await (await topics()).list(flags)),
    );
  withConnectionOptions(group.command('members'))
    .description("print a topic's user ids, one a line")
    .argument('<topic>')
    .action(async (topic: string, flags: TargetFlags) =>
      finish(await (await topics()).members(topic, flags)),
    );
  for (const change of ['add', 'remove'] as const) {
    withConnectionOptions(group.command(change))
      .description(`${change} members, any number of them`)
      .argument('<topic>')
      .argument('[ids...]', 'user ids')
      .option('--file <path>', 'user ids, one a line; - is stdin')
      .action(async (topic: string, ids: string[], flags: MemberFlags) =>
        finish(await (await topics()).changeMembers(change, topic, ids, flags)),
      );
  }
}

function addCategories(group: Command, finish: Finish): void {
  withConnectionOptions(group.command('list'))
    .description('list them')
    .action(async (flags: TargetFlags) => finish(await (await categories()).list(flags)));
  withConnectionOptions(group.command('set'))
    .description('declare one, in place of what it was; needs the admin key')
    .argument('<name>')
    .option('--label <text>', 'what recipients see')
    .option('--description <text>', 'a line under the label')
    .option('--method <names>', 'the channels to offer a switch for', list)
    .option('--opt-in', 'off until a person turns it on; it stays so until --no-opt-in')
    .option('--no-opt-in', 'on until a person turns it off')
    .option('--file <path>', 'the category as JSON, with its locales; - is stdin')
    .action(async (name: string, flags: CategoryFlags) =>
      finish(await (await categories()).set(name, flags)),
    );
  withConnectionOptions(group.command('remove'))
    .description('take one off the page; needs the admin key')
    .argument('<name>')
    .action(async (name: string, flags: TargetFlags) =>
      finish(await (await categories()).remove(name, flags)),
    );
}
