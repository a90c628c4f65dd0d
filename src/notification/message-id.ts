/** The part of a provider's id that its answer and its receipts have in common. */
export function messageKey(id: string): string {
  return id.replace(/^<|[@>].*$/gs, '');
}

/** A relay may answer `<id@its.host>`, and later report `id@its.host` or just `id`. */
export function isSameMessage(one: string | undefined, other: string | undefined): boolean {
  if (one === undefined || other === undefined) return false;
  const [a = '', b = ''] = [one, other].map((id) => id.replace(/^<|>$/g, ''));
  return a === b || a === messageKey(b) || messageKey(a) === b;
}
