import { Injectable } from '@nestjs/common';
import { Receipts } from '../outbox/receipts/receipts.js';

export interface Reading {
  /** The bounces and complaints in it, one for each address. */
  found: number;
  /** Those that name a mail of ours and its recipient. */
  matched: number;
}

/** Acts on mail that came back, however it reached us. */
@Injectable()
export class Bounces {
  constructor(private readonly receipts: Receipts) {}

  async read(mail: Buffer): Promise<Reading> {
    const { readReport } = await import('../channels/email/reports/read-report.js');
    const matches = await this.receipts.record('email', await readReport(mail));
    return { found: matches.length, matched: matches.filter(Boolean).length };
  }
}
