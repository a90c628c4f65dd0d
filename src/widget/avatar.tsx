import { useState } from 'preact/hooks';
import { isSafeLink } from '../inbox/safe-link.js';

/** An item's picture. One that fails to load, or that the page's policy blocks, takes no room. */
export function Avatar({ url }: { url: string }) {
  const [broken, setBroken] = useState(false);
  if (broken || !isSafeLink(url)) return null;
  return (
    <img
      class="avatar"
      part="avatar"
      alt=""
      referrerPolicy="no-referrer"
      src={url}
      onError={() => setBroken(true)}
    />
  );
}
