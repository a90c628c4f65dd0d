import { useEffect, useRef, useState } from 'preact/hooks';

/**
 * Never add `allow-scripts`. With scripts off, the shared origin gives the mail nothing, and lets
 * the console fill and measure the frame.
 */
const SANDBOX = 'allow-same-origin allow-popups allow-popups-to-escape-sandbox';
/**
 * Elements to remove. The frame's CSP blocks their requests, but a browser may still preconnect.
 */
const CONNECTING_ELEMENTS = 'link, meta, base, script, iframe, frame, object, embed';
const REMOTE_IMAGE = /(?:\b(?:src|srcset|background)\s*=|url\()\s*["']?(?:https?:)?\/\//i;
const MAX_HEIGHT = 4000;

interface MailFrameProps {
  html: string;
  /** Data URLs by `cid:` URL. */
  images: Map<string, string>;
}

interface Blank {
  root: HTMLElement;
  defaults: Element[];
  /**
   * The frame's parser, so that styles are checked against the frame's CSP and not the console's.
   */
  parser: DOMParser;
}

/** The only place where a message's HTML is ever parsed. */
export function MailFrame({ html, images }: MailFrameProps) {
  const frame = useRef<HTMLIFrameElement>(null);
  const [blank, setBlank] = useState<Blank>();

  function onLoad() {
    const page = frame.current?.contentDocument;
    if (!page?.defaultView || page.URL === 'about:blank') return;
    const parser = new page.defaultView.DOMParser();
    setBlank({ root: page.documentElement, defaults: [...page.head.children], parser });
  }

  useEffect(() => {
    const element = frame.current;
    if (!blank || !element) return undefined;
    const { root, defaults, parser } = blank;
    const mail = parser.parseFromString(html, 'text/html');
    sanitize(mail.documentElement, images);
    mail.head.prepend(...defaults);
    root.dir = mail.dir;
    root.replaceChildren(mail.head, mail.body);

    const fit = () => {
      element.style.height = '0';
      const scrollbar = element.clientHeight - root.clientHeight;
      element.style.height = `${Math.min(root.scrollHeight + scrollbar, MAX_HEIGHT)}px`;
    };
    let width = 0;
    const observer = new ResizeObserver(() => {
      if (width !== element.clientWidth) requestAnimationFrame(fit);
      width = element.clientWidth;
    });
    observer.observe(element);
    void Promise.allSettled([...root.querySelectorAll('img')].map((img) => img.decode())).then(fit);
    return () => observer.disconnect();
  }, [blank, html, [...images.values()].join()]);

  return (
    <>
      {REMOTE_IMAGE.test(html) && <p class="strip muted">Remote images are not loaded.</p>}
      <iframe
        ref={frame}
        title="Email body"
        src="console/mail.html"
        sandbox={SANDBOX}
        onLoad={onLoad}
      />
    </>
  );
}

function sanitize(mail: HTMLElement, images: Map<string, string>): void {
  for (const element of mail.querySelectorAll(CONNECTING_ELEMENTS)) element.remove();
  for (const image of mail.querySelectorAll('img')) {
    const inline = images.get(image.getAttribute('src') ?? '');
    if (inline) image.src = inline;
  }
  for (const link of mail.querySelectorAll('a, area')) {
    const target = link.getAttribute('href')?.trim() ?? '';
    for (const name of ['href', 'xlink:href', 'ping']) link.removeAttribute(name);
    if (!/^(https?|mailto|tel):/i.test(target)) continue;
    const safe = { href: target, title: target, target: '_blank', rel: 'noopener noreferrer' };
    for (const [name, value] of Object.entries(safe)) link.setAttribute(name, value);
  }
}
