import { setImmediate } from 'node:timers/promises';
import { Body, Controller, Post } from '@nestjs/common';
import type { z } from 'zod';
import { newSuppressionSchema } from '../consent/suppression.schema.js';
import { SuppressionService } from '../consent/suppression.service.js';
import { Endpoint } from '../http/endpoint.js';
import { InvalidInputError } from '../notification/errors.js';
import { parseInput } from '../notification/fields.schema.js';
import {
  importResultSchema,
  importSchema,
  userRowSchema,
  type ImportResult,
} from './imports.schema.js';
import { UserImport } from './user-import.js';

/** Rows to a commit: few enough that sends do not wait for an import. */
const STEP = 200;

type Import = z.output<typeof importSchema>;

@Controller('imports')
export class ImportsController {
  constructor(
    private readonly users: UserImport,
    private readonly suppressions: SuppressionService,
  ) {}

  @Post('users')
  @Endpoint({
    access: 'admin',
    summary: 'Add or update up to 1,000 users. A field that a row leaves out stays as it is',
    returns: importResultSchema,
  })
  importUsers(@Body({ schema: importSchema }) body: Import): Promise<ImportResult> {
    return importRows(
      body,
      (row) => this.users.checked(parseInput(userRowSchema, row)),
      (users) => this.users.store(users),
    );
  }

  @Post('suppressions')
  @Endpoint({
    access: 'admin',
    summary: 'Add up to 1,000 suppressions, each as POST /suppressions takes it',
    returns: importResultSchema,
  })
  importSuppressions(@Body({ schema: importSchema }) body: Import): Promise<ImportResult> {
    return importRows(
      body,
      async (row) => {
        const { reason = 'Imported', ...typed } = parseInput(newSuppressionSchema, row);
        return { key: await this.suppressions.normalized(typed), reason };
      },
      (blocks) => this.suppressions.blockAll(blocks),
    );
  }
}

async function importRows<Checked>(
  { rows, dryRun }: Import,
  check: (row: unknown) => Promise<Checked>,
  store: (checked: Checked[]) => Promise<void>,
): Promise<ImportResult> {
  const refused: ImportResult['refused'] = [];
  for (let start = 0; start < rows.length; start += STEP) {
    const checked: Checked[] = [];
    for (const [offset, row] of rows.slice(start, start + STEP).entries()) {
      try {
        checked.push(await check(row));
      } catch (error) {
        if (!(error instanceof InvalidInputError)) throw error;
        refused.push({ index: start + offset, detail: error.message });
      }
    }
    if (!dryRun) await store(checked);
    await setImmediate();
  }
  return { imported: rows.length - refused.length, refused };
}
