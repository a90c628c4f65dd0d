/** The attributes of a link. One to another site opens in a new tab. */
export function linkTo(url: string) {
  const { href, origin, protocol } = new URL(url, location.href);
  const isOtherSite = protocol.startsWith('http') && origin !== location.origin;
  return { href, target: isOtherSite ? '_blank' : undefined, rel: 'noopener' };
}

/** Whether a click asks the browser for a new tab or window, so that no router should take it. */
export function opensElsewhere({ ctrlKey, metaKey, shiftKey }: MouseEvent): boolean {
  return ctrlKey || metaKey || shiftKey;
}
