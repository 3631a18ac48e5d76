import { InputError } from '../../errors.js';

const [SPACE, NEWLINE, ZERO] = [32, 10, 48];
/** Of a name or a number. */
const LONGEST = 4096;
const isUtf8 = (bytes: Buffer): boolean => !bytes.toString().includes('\uFFFD');
const DECIMAL = /^[-+]?(\d+(\.\d*)?|\.\d+)([eE][-+]?\d+)?$/;

/** Reads the numbers of an MSH file one by one, as text or as binary. */
export class Cursor {
  position = 0;
  binary = false;
  littleEndian = true;
  /** Bytes in a binary size_t. */
  sizeBytes = 8;
  /** The section being read, for messages. */
  section = '';
  private readonly view: DataView;

  constructor(
    private readonly bytes: Buffer,
    readonly source: string,
  ) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    if (bytes.toString('hex', 0, 3) === 'efbbbf') this.position = 3;
  }

  fail(problem: string): never {
    let line = 1;
    for (let k = 0; k < this.position - 1; k++) if (this.bytes[k] === NEWLINE) line++;
    const place = this.binary ? `byte ${this.position}` : `line ${line}`;
    throw new InputError(`${this.source}, ${place}: ${problem}`);
  }

  damaged(problem: string): never {
    this.fail(`${problem} in ${this.section}. The file is damaged or cut short: save it again from Gmsh.`);
  }

  /** Moves to the next word. False at the end of the file. */
  more(): boolean {
    while (this.position < this.bytes.length && this.bytes[this.position] <= SPACE) this.position++;
    return this.position < this.bytes.length;
  }

  /** The rest of the line, trimmed. */
  restOfLine(): string {
    const start = this.position;
    const end = this.bytes.indexOf(NEWLINE, start);
    this.position = end < 0 ? this.bytes.length : end + 1;
    const line = this.bytes.subarray(start, Math.min(this.position, start + LONGEST));
    return line.toString(isUtf8(line) ? 'utf8' : 'latin1').trim();
  }

  /** The next line that is not blank. */
  line(): string {
    if (!this.more()) this.damaged('unexpected end');
    return this.restOfLine();
  }

  skipTo(marker: string): void {
    const found = this.bytes.indexOf(marker, this.position);
    if (found < 0) this.damaged(`no ${marker}`);
    this.position = found;
  }

  int(): number {
    return this.binary ? this.view.getInt32(this.take(4), this.littleEndian) : this.textInt();
  }

  size(): number {
    if (!this.binary) return this.textInt();
    const at = this.take(this.sizeBytes);
    return this.sizeBytes === 4
      ? this.view.getUint32(at, this.littleEndian)
      : Number(this.view.getBigUint64(at, this.littleEndian));
  }

  double(): number {
    if (this.binary) return this.view.getFloat64(this.take(8), this.littleEndian);
    const word = this.word();
    if (!DECIMAL.test(word)) this.damaged(`"${word.slice(0, 30)}" where a number should be`);
    return Number(word);
  }

  /** Checks that the rest of the file can hold `count` items, so that a false header allocates nothing. */
  counted(count: number): number {
    if (count < 0 || count > this.bytes.length - this.position) this.damaged(`an impossible count of ${count}`);
    return count;
  }

  textInt(): number {
    this.more();
    const { bytes } = this;
    let value = 0;
    let end = this.position;
    for (; end < bytes.length && bytes[end] >= ZERO && bytes[end] <= ZERO + 9; end++) {
      value = 10 * value + bytes[end] - ZERO;
    }
    if (end < bytes.length && bytes[end] <= SPACE) {
      this.position = end;
      return value;
    }
    const word = this.word();
    if (!/^[-+]?\d+$/.test(word)) this.damaged(`"${word.slice(0, 30)}" where a whole number should be`);
    return Number(word);
  }

  private word(): string {
    if (!this.more()) this.damaged('unexpected end');
    const start = this.position;
    while (this.position < this.bytes.length && this.bytes[this.position] > SPACE) this.position++;
    return this.position - start > LONGEST ? 'endless text' : this.bytes.toString('latin1', start, this.position);
  }

  private take(length: number): number {
    if (this.position + length > this.bytes.length) this.damaged('unexpected end');
    this.position += length;
    return this.position - length;
  }
}
