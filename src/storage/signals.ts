interface Listener {
  hear(payload: string): void;
  onGap?(): void;
}

/** Hints that something has changed, heard at once by every process. One may be lost. */
export class Signals {
  private readonly listeners = new Map<string, Listener[]>();

  /** Call it after the commit. A topic is one word, and a payload is under 7,000 bytes. */
  send(topic: string, payload: string): void {
    this.deliver(topic, payload);
  }

  /** `onGap` is called when signals may have been missed, and each second while none can be heard. */
  listen(topic: string, hear: (payload: string) => void, onGap?: () => void): void {
    this.listeners.set(topic, [...(this.listeners.get(topic) ?? []), { hear, onGap }]);
  }

  protected deliver(topic: string, payload: string): void {
    for (const listener of this.listeners.get(topic) ?? []) listener.hear(payload);
  }

  protected reportGap(): void {
    for (const listener of [...this.listeners.values()].flat()) listener.onGap?.();
  }
}
