import type { SendError } from '../../../notification/errors.js';
import { smsFailure, type ErrorCodes, type SmsVendorError } from '../sms-failure.js';

const BAD_SENDER = 'the sender cannot be used; check VONAGE_FROM';
const FRAUD = 'blocked as suspected fraud';

const ERROR_CODES: ErrorCodes = {
  1000: ['busy', 'too many requests'],
  1020: ['unknown', 'a parameter is not valid'],
  1050: ['recipient', 'the number is barred'],
  1060: ['account', 'the account is barred'],
  1070: ['account', 'the account has no credit'],
  1080: ['account', 'the account may not use this API'],
  1120: [
    'destination_restricted',
    "the sender is not allowed in this number's country; check VONAGE_FROM",
  ],
  1160: ['destination_restricted', 'a trial account reaches only listed numbers'],
  1170: ['recipient', 'not a valid number'],
  1180: ['handset', 'the handset is unreachable'],
  // Not `gone`: numbers are reassigned, so only a STOP suppresses one.
  1190: ['recipient', 'the number is no longer in use'],
  1210: ['message', "filtered by the carrier's spam rules"],
  1220: ['handset', 'the handset is busy'],
  1230: ['handset', "a fault in the carrier's network"],
  1240: ['optOut', 'the recipient has opted out'],
  1241: ['busy', 'too many requests'],
  1420: ['account', BAD_SENDER],
  1430: ['recipient', 'not a valid number'],
  1460: ['quota', "the account's daily limit is spent"],
  1470: ['recipient', FRAUD],
  1472: ['recipient', FRAUD],
  1473: ['recipient', FRAUD],
  1474: ['recipient', FRAUD],
  1475: ['recipient', FRAUD],
  1476: ['account', BAD_SENDER],
};

/** The error code of a problem response: the number after the # in `type`, or else `title`. */
export function codeOf({ type, title }: Record<string, unknown>): unknown {
  return /#(\d+)$/.exec(String(type))?.[1] ?? title;
}

export function vonageFailure(error: SmsVendorError): SendError {
  return smsFailure('Vonage', ERROR_CODES, error);
}
