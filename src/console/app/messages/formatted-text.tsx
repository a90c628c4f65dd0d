import { h, type ComponentChildren } from 'preact';
import type { Span } from '../../../channels/markdown/document.js';
import type { Paragraph } from '../../../channels/markdown/paragraphs.js';

const PARAGRAPH_TAGS = { text: 'p', quote: 'blockquote', code: 'pre' } as const;
const INBOX_TAGS = ['p', 'blockquote', 'pre', 'strong', 'em', 'del', 'code'];

/** A chat message's paragraphs. */
export function Paragraphs({ paragraphs }: { paragraphs: Paragraph[] }) {
  return (
    <>
      {paragraphs.map(({ type, spans }) =>
        h(PARAGRAPH_TAGS[type], { dir: 'auto' }, ...spans.map(renderSpan)),
      )}
    </>
  );
}

/** An inbox item's `bodyHtml`, rebuilt from known elements so that no markup enters the page. */
export function InboxHtml({ html }: { html: string }) {
  return <>{renderChildren(new DOMParser().parseFromString(html, 'text/html').body)}</>;
}

/** A link in a message. A path belongs to the caller's site, so it is shown and not followed. */
export function MessageLink({ url, children }: { url: string; children: ComponentChildren }) {
  return /^(https?|mailto|tel):/i.test(url) ? (
    <a href={url} title={url} target="_blank" rel="noopener noreferrer">
      {children}
    </a>
  ) : (
    <span title={url}>{children}</span>
  );
}

function renderSpan({ text, code, strike, italic, bold, url }: Span): ComponentChildren {
  let node: ComponentChildren = text;
  if (code) node = <code>{node}</code>;
  if (strike) node = <del>{node}</del>;
  if (italic) node = <em>{node}</em>;
  if (bold) node = <strong>{node}</strong>;
  return url ? <MessageLink url={url}>{node}</MessageLink> : node;
}

function renderChildren(parent: Node): ComponentChildren[] {
  return Array.from(parent.childNodes, (node) => {
    if (!(node instanceof Element)) return node.textContent;
    const tag = node.localName;
    if (tag === 'br') return <br />;
    const children = renderChildren(node);
    if (tag === 'a')
      return <MessageLink url={node.getAttribute('href') ?? ''}>{children}</MessageLink>;
    return INBOX_TAGS.includes(tag) ? h(tag, null, ...children) : node.textContent;
  });
}
