import { h, type ComponentChild } from 'preact';
import { linkTo } from './link.js';

const TAGS = /^(p|blockquote|pre|br|strong|em|del|code|a)$/;
const BLOCKS = /^(p|blockquote|pre)$/;
const TOKENS = /<(\/?)(\w+)(?: href="([^"]*)")?[^>]*>|[^<]+/g;
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', '#34': '"', '#39': "'" };

interface OpenElement {
  tag: string;
  href?: string;
  children: ComponentChild[];
}

export interface Formatted {
  nodes: ComponentChild[];
  /** The text that the nodes show, with a line for each block. */
  text: string;
}

/**
 * Parses an item's `bodyHtml`, and keeps only the tags that the service writes. A page that
 * requires Trusted Types refuses both `innerHTML` and `DOMParser`.
 */
export function parseFormatted(html: string): Formatted {
  const root: OpenElement = { tag: '', children: [] };
  const parents: OpenElement[] = [];
  let current = root;
  let text = '';
  for (const [token, closes, tag, href] of html.matchAll(TOKENS)) {
    if (!tag) {
      current.children.push(decode(token));
      text += decode(token);
    } else if (tag === 'br') {
      current.children.push(h('br', null));
      text += '\n';
    } else if (!closes && TAGS.test(tag)) {
      parents.push(current);
      current = { tag, href: href && decode(href), children: [] };
    } else if (tag === current.tag) {
      const node = nodeOf(current);
      current = parents.pop() ?? root;
      current.children.push(node);
      if (BLOCKS.test(tag)) text += '\n';
    }
  }
  return { nodes: root.children, text: text.trim() };
}

function nodeOf({ tag, href = '', children }: OpenElement): ComponentChild {
  if (tag !== 'a') return h(tag, null, children);
  const isSafe = /^(https?|mailto|tel):/i.test(href) && URL.canParse(href);
  return isSafe ? h('a', linkTo(href), children) : children;
}

function decode(html: string): string {
  return html.replace(/&(amp|lt|gt|#34|#39);/g, (entity, name: string) => ENTITIES[name] ?? entity);
}
