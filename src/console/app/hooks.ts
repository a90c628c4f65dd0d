import { useEffect, useState } from 'preact/hooks';

export const LIVE = { everyMs: 3000 };
/** For a preview that follows typing: it waits for a pause, and does not flicker. */
export const AS_TYPED = { delayMs: 250, keep: true };

export interface Resource<Data> {
  data?: Data;
  /** If `data` is set too, a refresh failed and the data may be stale. */
  error?: Error;
  reload: () => void;
}

interface LoadOptions {
  /** Load again this long after each answer, while the tab is visible. */
  everyMs?: number;
  delayMs?: number;
  /** Show the data of the former inputs until the new data is there. */
  keep?: boolean;
}

/** Loads whenever `inputs` change in value. A late answer to former inputs is dropped. */
export function useResource<Data>(
  load: (signal: AbortSignal) => Promise<Data>,
  inputs: unknown,
  { everyMs, delayMs = 0, keep }: LoadOptions = {},
): Resource<Data> {
  const key = JSON.stringify(inputs);
  const [state, setState] = useState<{ key?: string; data?: Data; error?: Error }>({});
  const [reloads, setReloads] = useState(0);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    let timer = setTimeout(() => void run(), delayMs);

    async function run() {
      const result = await load(signal).then(
        (data) => ({ data, error: undefined }),
        (error: Error) => ({ error }),
      );
      if (signal.aborted) return;
      setState((former) => ({ ...((keep || former.key === key) && former), key, ...result }));
      if (everyMs) timer = setTimeout(runWhenVisible, everyMs);
    }
    function runWhenVisible() {
      if (!document.hidden) void run();
      else document.addEventListener('visibilitychange', runWhenVisible, { once: true, signal });
    }
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [key, reloads]);

  const { data, error } = keep || state.key === key ? state : {};
  return { data, error, reload: () => setReloads((count) => count + 1) };
}

/** Runs a user's action and tracks its state. A second click while it runs does nothing. */
export function useAction() {
  const [{ busy, error }, setState] = useState<{ busy?: boolean; error?: Error }>({});
  function run(action: () => Promise<unknown>): void {
    if (busy) return;
    setState({ busy: true });
    action().then(
      () => setState({}),
      (failure: Error) => setState({ error: failure }),
    );
  }
  return { busy, error, run, reset: () => setState({}) };
}
