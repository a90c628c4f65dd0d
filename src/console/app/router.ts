import { useEffect, useState } from 'preact/hooks';
import { queryString, type Query } from './api.js';

/** A location such as `#/notifications/<item>?status=failed`. */
export interface Route {
  screen: string;
  item: string;
  query: Partial<Record<string, string>>;
}

export function href(path: string, query?: Query): string {
  return `#/${path}${queryString(query)}`;
}

export function navigate(path: string, query?: Query): void {
  location.hash = href(path, query);
}

export function useRoute(): Route {
  const [hash, setHash] = useState(location.hash);
  useEffect(() => {
    const update = () => setHash(location.hash);
    update();
    addEventListener('hashchange', update);
    return () => removeEventListener('hashchange', update);
  }, []);

  const [, screen = '', item = '', query] = /^#\/([^/?]*)\/?([^?]*)(.*)$/.exec(hash) ?? [];
  return { screen, item, query: Object.fromEntries(new URLSearchParams(query)) };
}
