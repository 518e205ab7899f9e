import type { Duplex } from 'node:stream';
import type { Binding } from './line.js';

type BindingPort = Awaited<ReturnType<Binding['open']>>;
type OpenOptions = BindingPort['openOptions'];

const noModemLines = (): Promise<never> => Promise.reject(new Error('this port has no modem lines'));

/** Makes a socket, or any other duplex stream, look like an open serial device. */
class StreamPort implements BindingPort {
  isOpen = true;
  readonly get = noModemLines;
  readonly set = noModemLines;
  readonly update = noModemLines;
  private readonly chunks: AsyncIterator<Buffer, undefined>;
  private unread: Buffer = Buffer.alloc(0);

  constructor(
    private readonly stream: Duplex,
    readonly openOptions: OpenOptions,
  ) {
    // A failure reaches the caller through the next read or write.
    stream.on('error', () => undefined);
    this.chunks = stream[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  }

  async read(buffer: Buffer, offset: number, length: number): Promise<{ buffer: Buffer; bytesRead: number }> {
    if (this.unread.length === 0) {
      const next = await this.chunks.next().catch(() => undefined);
      if (!next || next.done) throw Object.assign(new Error('the connection closed'), { canceled: !this.isOpen });
      this.unread = next.value;
    }
    const bytesRead = this.unread.copy(buffer, offset, 0, length);
    this.unread = this.unread.subarray(bytesRead);
    return { buffer, bytesRead };
  }

  write(buffer: Buffer): Promise<void> {
    return new Promise((resolve, reject) => this.stream.write(buffer, (error) => (error ? reject(error) : resolve())));
  }

  close(): Promise<void> {
    this.isOpen = false;
    this.stream.destroy();
    return Promise.resolve();
  }

  getBaudRate(): Promise<{ baudRate: number }> {
    return Promise.resolve({ baudRate: this.openOptions.baudRate });
  }

  flush(): Promise<void> {
    return Promise.resolve();
  }

  drain(): Promise<void> {
    return Promise.resolve();
  }
}

/** A binding whose every `open` takes a new stream from `connect`. */
export function streamBinding(connect: () => Duplex | Promise<Duplex>): Binding {
  return {
    list: () => Promise.resolve([]),
    open: async (options) => new StreamPort(await connect(), options as OpenOptions),
  };
}
