import { decodeText } from './decode-text.js';

const TEXT = 'A=Grüße 界 🎉\nB=2\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe('decodeText', () => {
  it.each([
    ['UTF-8', Buffer.from(TEXT)],
    ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
    ['UTF-16 LE', utf16(`\uFEFF${TEXT}`)],
    ['UTF-16 BE', utf16(`\uFEFF${TEXT}`).swap16()],
    ['UTF-16 LE with no mark', utf16(TEXT)],
    ['UTF-16 BE with no mark', utf16(TEXT).swap16()],
    ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
    ['CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
  ])('reads %s', (_, bytes) => {
    expect(decodeText(bytes, 'a.txt')).toBe(TEXT);
  });

  it('names the file, line and fix for a legacy code page', () => {
    expect(() => decodeText(Buffer.from('A=1\r\nB=Grüße', 'latin1'), 'a.txt')).toThrow(
      'a.txt, line 2: not UTF-8 text; save the file as UTF-8',
    );
  });

  it.each([
    ['UTF-32', Buffer.from([0xff, 0xfe, 0, 0, 65, 0, 0, 0])],
    ['cut-off UTF-16', utf16('\uFEFFab').subarray(0, 5)],
    ['UTF-16 appended to UTF-8', Buffer.concat([Buffer.from('A=1\n'), utf16('B=2')])],
  ])('refuses %s', (_, bytes) => {
    expect(() => decodeText(bytes, 'a.txt')).toThrow(/^a\.txt: .*save the file as UTF-8/);
  });
});
