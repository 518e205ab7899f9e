import { gzipSync } from 'node:zlib';
import { expect } from 'chai';
import { didYouMean } from '../../../bist/input/nearest.js';
import { decodeText, readText } from '../../../bist/input/read-file.js';
import { scratchFolder } from '../../support/environment.js';
import { refusalOf, scratchFile } from '../../support/netlists.js';

const TEXT = '# Zähler\nINPUT(größe)\n';
const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

describe('reading text', () => {
  const encodings = {
    'UTF-8': Buffer.from(TEXT),
    'UTF-8 with a mark': Buffer.from(`\ufeff${TEXT}`),
    'Windows-1252': Buffer.from(TEXT, 'latin1'),
    'UTF-16LE': utf16(TEXT),
    'UTF-16LE with a mark': utf16(`\ufeff${TEXT}`),
    'UTF-16BE': utf16(TEXT).swap16(),
    'UTF-16BE with a mark': utf16(`\ufeff${TEXT}`).swap16(),
    'UTF-32LE with a mark': utf32(`\ufeff${TEXT}`),
    'UTF-32BE': utf32(TEXT).swap32(),
    'DOS line ends and end mark': Buffer.from(`${TEXT.replaceAll('\n', '\r\n')}\x1a`),
    'old Macintosh line ends': Buffer.from(TEXT.replaceAll('\n', '\r')),
    'gzip of UTF-16': gzipSync(utf16(TEXT)),
  };
  for (const [name, bytes] of Object.entries(encodings)) {
    it(`gives the same text from ${name}`, () => expect(decodeText('file', bytes)).to.equal(TEXT));
  }

  it('reads an empty file as empty text', () => expect(readText(scratchFile('empty', ''))).to.equal(''));

  it('says why a file cannot be read', async () => {
    expect(await refusalOf(() => readText('absent.bench'))).to.equal('absent.bench: no such file or folder');
    expect(await refusalOf(() => readText(scratchFolder()))).to.match(/is a folder, not a file$/);
    expect(await refusalOf(() => decodeText('a', Buffer.from('\x7fELF\x02\0\0\0')))).to.equal('a: is not a text file');
    expect(await refusalOf(() => decodeText('a', gzipSync(TEXT).subarray(0, 20)))).to.match(
      /^a: is a damaged gzip file/,
    );
  });

  it('stops at the limit, for a file, an endless stream and a gzip bomb alike', async () => {
    const zeros = Buffer.alloc(100_000, '0');
    for (const file of [scratchFile('large', zeros), scratchFile('bomb.gz', gzipSync(zeros)), '/dev/zero']) {
      expect(await refusalOf(() => readText(file, 1000))).to.match(/is larger than the limit of 1000 bytes$/);
    }
  });

  it('suggests a close name, and nothing for a far one', () => {
    expect(didYouMean('NADN', ['OR', 'NAND', 'XNOR'])).to.equal(' Did you mean "NAND"?');
    expect(didYouMean('latch', ['OR', 'NAND', 'XNOR'])).to.equal('');
  });
});
