import { Counter, Gauge, Registry } from 'prom-client';

/**
 * A registry that starts with the process's own figures. prom-client's default set is not used: it
 * wakes an idle process a hundred times a second, and promtool refuses some of its names.
 */
export function createRegistry(): Registry {
  const registry = new Registry();
  const registers = [registry];

  const gauge = (name: string, help: string, read: () => number) =>
    new Gauge({
      name,
      help,
      registers,
      collect() {
        this.set(read());
      },
    });
  const counter = (name: string, help: string, read: () => number) =>
    new Counter({
      name,
      help,
      registers,
      collect() {
        this.reset();
        this.inc(read());
      },
    });

  gauge('process_start_time_seconds', 'When it started', () => performance.timeOrigin / 1000);
  gauge('process_resident_memory_bytes', 'Memory in use', () => process.memoryUsage.rss());
  counter('process_cpu_seconds_total', 'User and system CPU time', () => {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  });
  counter(
    'nodejs_eventloop_active_seconds_total',
    'Time that the event loop was busy; a rate near 1 is a process at its limit',
    () => performance.eventLoopUtilization().active / 1000,
  );
  return registry;
}
