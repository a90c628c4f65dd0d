import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from 'jsonc-parser';
import { decodeText } from '../settings/decode-text.js';

/** Parses a JSON object, allowing comments and trailing commas, and finds the line of any field. */
export class JsonFile {
  readonly value: Record<string, unknown>;
  private readonly text: string;
  private readonly root: Node;

  constructor(
    private readonly name: string,
    bytes: Uint8Array,
  ) {
    this.text = decodeText(bytes, name);
    const errors: ParseError[] = [];
    const root = parseTree(this.text, errors, { allowTrailingComma: true });
    if (errors[0]) throw this.syntaxError(errors[0]);
    if (root?.type !== 'object') throw new Error(`${name}, line 1: must hold one JSON object`);
    this.refuseRepeats((this.root = root));
    this.value = structuredClone(getNodeValue(root) as Record<string, unknown>);
  }

  /** "file, line N" of the field at this dotted path, or of the nearest thing that holds it. */
  placeOf(path: string): string {
    let node = this.root;
    for (const step of path.split('.')) {
      const child = findNodeAtLocation(node, [node.type === 'array' ? Number(step) : step]);
      if (!child) break;
      node = child;
    }
    return this.placeAt(node.offset);
  }

  private placeAt(offset: number): string {
    return `${this.name}, line ${this.text.slice(0, offset).split('\n').length}`;
  }

  private syntaxError({ error, offset, length }: ParseError): Error {
    const reason = /[“”„\u00a0]/.test(this.text.slice(offset, offset + length))
      ? 'curly quotes or no-break spaces; use plain ones'
      : printParseErrorCode(error)
          .replace(/\B[A-Z]/g, ' $&')
          .toLowerCase();
    return new Error(`${this.placeAt(offset)}: not valid JSON (${reason})`);
  }

  /**
   * Rejects duplicate keys, as a careless merge leaves them; the last would otherwise win silently.
   */
  private refuseRepeats({ type, children = [] }: Node): void {
    const seen = new Set<unknown>();
    for (const child of children) {
      const key = child.children?.[0]?.value as string;
      if (type === 'object' && seen.has(key)) {
        throw new Error(`${this.placeAt(child.offset)}: "${key}" is given twice`);
      }
      seen.add(key);
      this.refuseRepeats(child);
    }
  }
}
