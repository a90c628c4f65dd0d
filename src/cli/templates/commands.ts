import type { Command } from 'commander';
import { withConnectionOptions } from '../options.js';
import type { Report } from '../report.js';
import type { SyncFlags } from './changes.js';
import { JSON_FILE, PART_FILES } from './part-files.js';

const FOLDER_LAYOUT = `
The folder holds, for each template, NAME.json or a folder NAME with any of:
  ${[JSON_FILE, ...PART_FILES.keys()].join(', ')}
and a folder of the same files for each locale, such as NAME/de/.`;
const DEFAULT_FOLDER = 'templates';

export function addTemplateCommands(
  program: Command,
  finish: (report: Report) => Promise<void>,
): void {
  const templates = program.command('templates').description('keep templates in a folder');

  templates
    .command('init')
    .description('write the starter templates to a folder; overwrites nothing')
    .argument('[folder]', 'where to write them', DEFAULT_FOLDER)
    .action(async (folder: string) => finish((await import('./init.js')).init(folder)));

  withConnectionOptions(templates.command('push'))
    .description('save the templates of a folder that have changed; needs the admin key')
    .argument('<folder>')
    .option('--prune', "delete the service's templates that are not in the folder")
    .option('--dry-run', 'show what would change, and change nothing')
    .addHelpText('after', FOLDER_LAYOUT)
    .action(async (folder: string, flags: SyncFlags) =>
      finish(await (await import('./push.js')).push(folder, flags)),
    );

  withConnectionOptions(templates.command('pull'))
    .description("write the service's templates to a folder that push reads")
    .argument('[folder]', 'where to write them', DEFAULT_FOLDER)
    .option('--prune', "delete the folder's templates that are not in the service")
    .option('--dry-run', 'show what would change, and change nothing')
    .action(async (folder: string, flags: SyncFlags) =>
      finish(await (await import('./pull.js')).pull(folder, flags)),
    );
}
