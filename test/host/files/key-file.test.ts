import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { readKey } from '../../../host/files/key-file.js';
import { scratchFolder } from '../../support/environment.js';

function keyIn(content) {
  const file = join(scratchFolder(), 'unit.key');
  writeFileSync(file, content);
  return readKey(file);
}

describe('a key file', () => {
  it('gives the same key however an editor saved its text', () => {
    for (const text of ['3f9a0c77e1b2', 'Schlüssel für Bremse']) {
      const savings = [text, `${text}\n`, `\ufeff ${text} \r\n\r\n`, Buffer.from(`\ufeff${text}\r\n`, 'utf16le')];
      for (const saved of savings) expect(keyIn(saved)).to.deep.equal(Buffer.from(text));
    }
  });

  it('gives random bytes as they are, white space included', () => {
    for (const bytes of [Buffer.of(0x20, 0x9f, 0xe1, 0x41, 0x0a), Buffer.of(7, 0, 0, 200, 1, 0x0d)]) {
      expect(keyIn(bytes)).to.deep.equal(bytes);
    }
  });

  it('is refused when blank', () => {
    for (const blank of ['', ' \r\n']) expect(() => keyIn(blank)).to.throw(/unit.key: holds no key/);
  });
});
