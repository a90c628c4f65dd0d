const pending: (() => unknown)[] = [];

/** Runs `task` when the current test ends, before whatever was registered earlier. */
export function afterTest(task) {
  pending.push(task);
}

/** Closes a fake, or anything else with `close()`, when the current test ends. */
export async function closing(starting) {
  const started = await starting;
  afterTest(() => started.close());
  return started;
}

afterEach(async () => {
  for (const task of pending.splice(0).reverse()) await task();
});
