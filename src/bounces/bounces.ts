import { Injectable } from '@nestjs/common';
import { Receipts } from '../outbox/receipts/receipts.js';

export interface ReportCounts {
  /** The number of bounces and complaints in the mail, one for each address. */
  found: number;
  /** How many of the reports matched a mail that this service sent, and its recipient. */
  matched: number;
}

/** Records the bounces and complaints in a returned mail, whether posted or read over IMAP. */
@Injectable()
export class Bounces {
  constructor(private readonly receipts: Receipts) {}

  async read(mail: Buffer): Promise<ReportCounts> {
    const { readReport } = await import('../channels/email/reports/read-report.js');
    const matches = await this.receipts.record('email', await readReport(mail));
    return { found: matches.length, matched: matches.filter(Boolean).length };
  }
}
