interface Listener {
  hear(payload: string): void;
  onGap?(): void;
}

/**
 * Best-effort publish/subscribe for change notifications between processes. A signal may be lost.
 */
export class Signals {
  private readonly listeners = new Map<string, Listener[]>();

  /** Call after the commit. `topic` must be one word and `payload` under 7,000 bytes. */
  send(topic: string, payload: string): void {
    this.deliver(topic, payload);
  }

  /** `onGap` is called when signals may have been missed, and every second while disconnected. */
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
