/** Three missed heartbeats: the connection has died in silence, or a proxy is buffering it. */
const IDLE_TIMEOUT_MS = 45_000;

/**
 * Yields `open`, then the name of each server-sent event. `EventSource` cannot send a header, so
 * with it the token would have to travel in the URL.
 */
export async function* readEvents(
  open: (signal: AbortSignal) => Promise<Response>,
  signal: AbortSignal,
): AsyncGenerator<string, void> {
  signal.throwIfAborted();
  const controller = new AbortController();
  const end = () => controller.abort();
  signal.addEventListener('abort', end);
  let watchdog = setTimeout(end, IDLE_TIMEOUT_MS);
  try {
    const { body } = await open(controller.signal);
    const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
    yield 'open';
    for (let unfinished = ''; ;) {
      const text = (await reader?.read())?.value;
      if (text === undefined) return;
      clearTimeout(watchdog);
      watchdog = setTimeout(end, IDLE_TIMEOUT_MS);
      const lines = (unfinished + text).split('\n');
      unfinished = lines.pop() ?? '';
      for (const line of lines) if (line.startsWith('event:')) yield line.slice(6).trim();
    }
  } finally {
    clearTimeout(watchdog);
    signal.removeEventListener('abort', end);
    end();
  }
}
