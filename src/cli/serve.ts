import { serve as runService } from '../service.js';

export interface ServeFlags {
  host?: string;
  port?: string;
}

const PARENT_CHECK_MS = 500;

export async function serve({ host, port }: ServeFlags): Promise<void> {
  Object.assign(process.env, host && { HOST: host }, port && { PORT: port });
  if (process.env.npm_lifecycle_event === 'npx') stopWithParent();
  await runService();
}

/** npx passes SIGTERM to a shell, and Debian's dies of it without passing it on. */
function stopWithParent(): void {
  const parent = process.ppid;
  setInterval(() => {
    if (process.ppid !== parent) process.emit('SIGTERM');
  }, PARENT_CHECK_MS).unref();
}
