import type { LoggerService } from '@nestjs/common';
import { destination, pino, stdTimeFunctions, type DestinationStream, type Level } from 'pino';

/** Nest lists every module and route as it starts, which helps only when debugging. */
const STARTUP_CHATTER =
  /^(NestFactory|InstanceLoader|Routes?\w+|NestApplication|NestMicroservice)$/;
const MAX_UNWRITTEN_BYTES = 16 * 1024 * 1024;

/** Nest's logger on pino: a line of JSON for each call, with any object passed as its fields. */
export class JsonLogger implements LoggerService {
  private readonly pino;

  constructor(level: string, stream: DestinationStream = standardOutput()) {
    const formatters = { level: (label: string) => ({ level: label }) };
    this.pino = pino(
      { level, base: null, timestamp: stdTimeFunctions.isoTime, formatters },
      stream,
    );
  }

  log(message: unknown, ...details: unknown[]): void {
    const context = details.at(-1);
    const chatter = typeof context === 'string' && STARTUP_CHATTER.test(context);
    this.write(chatter ? 'debug' : 'info', message, details);
  }

  error(message: unknown, ...details: unknown[]): void {
    this.write('error', message, details);
  }

  warn(message: unknown, ...details: unknown[]): void {
    this.write('warn', message, details);
  }

  debug(message: unknown, ...details: unknown[]): void {
    this.write('debug', message, details);
  }

  private write(level: Level, message: unknown, details: unknown[]): void {
    if (!this.pino.isLevelEnabled(level)) return;
    // Log only an error's message: its other properties can hold credentials.
    const fields = details.find(
      (detail) => typeof detail === 'object' && !(detail instanceof Error),
    );
    const text = message instanceof Error ? message.message : String(message);
    this.pino[level]({ context: details.at(-1), ...(fields as object | undefined) }, text);
  }
}

/** A log that is slow or on a full disk loses lines; it never stops the service. */
function standardOutput(): DestinationStream {
  return destination({ sync: false, maxLength: MAX_UNWRITTEN_BYTES }).on('error', () => {});
}
