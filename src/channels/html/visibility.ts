// Evaluates just enough CSS to detect hidden content, such as an email's preheader.

type Style = Record<string, string>;
export type Attributes = Record<string, string | undefined>;

export interface Visibility {
  /** True if the element and all of its descendants are hidden. */
  hidden: boolean;
  /**
   * `invisible` and `zeroFontSize` are inherited, but a child may override them, as layouts often
   * do.
   */
  invisible: boolean;
  zeroFontSize: boolean;
  display?: string;
}

export const VISIBLE: Visibility = { hidden: false, invisible: false, zeroFontSize: false };

const MAX_CLASSES = 200;
const UNSHOWN_TAGS = new Set(['title', 'style', 'script', 'template', 'xml']);
const DECLARATION =
  /(?:^|;)\s*(display|visibility|opacity|overflow|(?:max-)?(?:height|width)|font-size)\s*:\s*([^;]{0,50})/g;
const SIMPLE_SELECTOR = /^[a-z\d]*[.#][\w-]+$/;

const isZero = (length = '') => parseFloat(length) === 0;

/** Collects the CSS rules that select one class or id and are outside any media query. */
export class StyleSheet {
  private readonly rules = new Map<string, Style>();

  add(css: string): void {
    let depth = 0;
    let selectors = '';
    let text = '';
    for (const piece of css.replace(/\/\*[^]*?(?:\*\/|$)|<!--|-->/g, '').split(/([{}])/)) {
      if (piece === '{') {
        // Skip nested rules: those in `@media` apply only to some readers.
        selectors = ++depth === 1 ? text.slice(text.lastIndexOf(';') + 1) : '';
      } else if (piece === '}') {
        this.addRule(selectors, text);
        selectors = '';
        depth = Math.max(depth - 1, 0);
      } else {
        text = piece;
      }
    }
  }

  visibilityOf(tag: string, attributes: Attributes, parent: Visibility): Visibility {
    if (parent.hidden) return parent;
    const style = this.styleOf(tag, attributes);
    const value = (property: string) => style[property]?.replace(/!.*/s, '').trim();
    const [display, visibility, fontSize] = ['display', 'visibility', 'font-size'].map(value);
    const collapsed =
      value('overflow') === 'hidden' &&
      ['height', 'max-height', 'width', 'max-width'].some((side) => isZero(style[side]));
    return {
      hidden:
        UNSHOWN_TAGS.has(tag) ||
        (display ? display === 'none' : attributes.hidden !== undefined) ||
        isZero(style.opacity) ||
        collapsed,
      invisible: visibility ? /^(hidden|collapse)$/.test(visibility) : parent.invisible,
      zeroFontSize: fontSize ? isZero(fontSize) : parent.zeroFontSize,
      display,
    };
  }

  private addRule(selectors: string, declarations: string): void {
    const style = declarations ? parseStyle(declarations) : {};
    if (Object.keys(style).length === 0) return;
    for (const selector of selectors.split(',').map((text) => text.trim())) {
      if (!SIMPLE_SELECTOR.test(selector)) continue;
      this.rules.set(selector, cascade([this.rules.get(selector), style]));
    }
  }

  private styleOf(tag: string, { id, class: classes, style }: Attributes): Style {
    const inline = style ? parseStyle(style) : {};
    if (this.rules.size === 0) return inline;
    const names = [
      ...(classes?.split(/\s+/, MAX_CLASSES) ?? []).map((name) => `.${name}`),
      `#${id ?? ''}`,
    ];
    const matches = names.flatMap((name) => [this.rules.get(name), this.rules.get(tag + name)]);
    return cascade([...matches, inline]);
  }
}

function parseStyle(declarations: string): Style {
  const style: Style = {};
  for (const [, property = '', value = ''] of declarations.toLowerCase().matchAll(DECLARATION)) {
    style[property] = value;
  }
  return style;
}

/** Merges styles. A later declaration wins, unless only the earlier one is `!important`. */
function cascade(styles: (Style | undefined)[]): Style {
  const merged: Style = {};
  for (const [property, value] of styles.flatMap((style) => Object.entries(style ?? {}))) {
    if (value.includes('!') || !merged[property]?.includes('!')) merged[property] = value;
  }
  return merged;
}
