import { createPrivateKey, type KeyObject } from 'node:crypto';
import DKIM from 'nodemailer/lib/dkim';
import { optionError } from '../../option-error.js';
import type { DkimOptions } from './smtp-options.js';

/** Verifiers ignore signatures by shorter keys (RFC 8301). */
const MIN_KEY_BITS = 1024;
const DNS_NAME = /^[\p{L}\p{N}_-]+(\.[\p{L}\p{N}_-]+)*$/u;

/** Checks the key now, because nodemailer sends unsigned mail when it cannot use one. */
export function dkimSigner(options: DkimOptions): DKIM {
  const { domainName, keySelector } = options;
  if (!domainName || !DNS_NAME.test(domainName)) {
    throw optionError('email.dkim.domainName', 'DKIM_DOMAIN', 'must be a domain name');
  }
  if (!keySelector || !DNS_NAME.test(keySelector)) {
    throw optionError('email.dkim.keySelector', 'DKIM_SELECTOR', 'must be a name such as "mail"');
  }
  const privateKey = readKey(options.privateKey);
  const bits = privateKey?.asymmetricKeyDetails?.modulusLength ?? 0;
  if (privateKey?.asymmetricKeyType !== 'rsa' || bits < MIN_KEY_BITS) {
    const problem = `must be an unencrypted RSA private key in PEM, of ${MIN_KEY_BITS} bits or more`;
    throw optionError('email.dkim.privateKey', 'DKIM_PRIVATE_KEY', problem);
  }
  return new DKIM({ domainName, keySelector, privateKey });
}

function readKey(pem: string): KeyObject | undefined {
  try {
    // A key in an environment variable often has its line breaks written as \n.
    return createPrivateKey(pem.replaceAll('\\n', '\n'));
  } catch {
    return undefined;
  }
}
