import type { SendError } from '../../../notification/errors.js';
import { smsFailure, type ErrorCodes, type SmsVendorError } from '../sms-failure.js';

const BAD_SENDER = 'the sender cannot be used; check TWILIO_FROM and TWILIO_MESSAGING_SERVICE_SID';
const BAD_SERVICE = 'the Messaging Service cannot send; check TWILIO_MESSAGING_SERVICE_SID';

const ERROR_CODES: ErrorCodes = {
  20003: ['account', 'wrong credentials; check TWILIO_AUTH_TOKEN or the API key'],
  20005: ['account', 'the account is not active'],
  20429: ['busy', 'too many requests'],
  21211: ['recipient', 'not a valid number'],
  21212: ['account', BAD_SENDER],
  21267: ['account', BAD_SENDER],
  21408: ['unknown', 'the account may not send to this region'],
  21602: ['message', 'the text is empty'],
  21603: ['account', BAD_SENDER],
  // Also returned when a valid sender cannot reach this particular country.
  21606: ['destination_restricted', BAD_SENDER],
  21607: ['account', BAD_SENDER],
  21608: ['destination_restricted', 'a trial account reaches only verified numbers'],
  21609: ['account', 'the callback URL is not usable; check PUBLIC_URL'],
  21610: ['optOut', 'the recipient has opted out'],
  21611: ['busy', "the sender's queue is full"],
  21612: ['destination_restricted', 'no route from this sender to this number'],
  21614: ['recipient', 'not a mobile number'],
  21617: ['message', 'the text is too long'],
  21659: ['account', BAD_SENDER],
  21660: ['account', BAD_SENDER],
  21661: ['account', BAD_SENDER],
  21701: ['account', BAD_SERVICE],
  21703: ['destination_restricted', BAD_SERVICE],
  21704: ['account', BAD_SERVICE],
  21705: ['account', BAD_SERVICE],
  30001: ['busy', "the sender's queue is full"],
  30002: ['account', 'the account is suspended'],
  30003: ['handset', 'the handset is unreachable'],
  // Not treated as an opt-out: filters, do-not-disturb lists and lack of signal also cause 30004.
  30004: ['message', 'this message was blocked'],
  30005: ['recipient', 'unknown handset'],
  30006: ['recipient', 'a landline or an unreachable carrier'],
  30007: ['message', 'filtered by Twilio or the carrier'],
  30008: ['handset', 'not delivered, for no known reason'],
  30032: ['account', 'the toll-free sender is not verified'],
  30034: ['account', 'the sender is not registered for US 10DLC'],
  30450: ['recipient', 'blocked as suspected fraud'],
  30453: ['recipient', 'blocked as suspected fraud'],
  63038: ['quota', "the account's daily limit is spent"],
};

export function twilioFailure(error: SmsVendorError): SendError {
  return smsFailure('Twilio', ERROR_CODES, error);
}
