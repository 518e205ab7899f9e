import { Subject, type Observable } from 'rxjs';
import type { Line } from '../../proto/framing.js';
import { openLine, type Port } from './line.js';
import type { LinkError } from './link-error.js';

const connect = (port: Port): Promise<Line> => port.tunnel?.(() => openLine(port)) ?? openLine(port);

/** A line that outlives its cable: once that is pulled, each attempt to send tries to open the port again. */
export class Connection {
  /** Why nothing can be sent just now. */
  trouble?: string;
  private readonly chunks = new Subject<Uint8Array>();
  private readonly reopenings = new Subject<void>();
  private line?: Line;
  private reopening?: Promise<void>;

  private constructor(readonly port: Port) {}

  /** A port that cannot be opened the first time is a mistake rather than a loose cable, and fails at once. */
  static async open(port: Port): Promise<Connection> {
    const connection = new Connection(port);
    connection.adopt(await connect(port));
    return connection;
  }

  get received(): Observable<Uint8Array> {
    return this.chunks;
  }

  /** Emits when the port is open again. What was sent while it was closed is lost, and any unit may be there now. */
  get reopened(): Observable<void> {
    return this.reopenings;
  }

  /** Like any line, this may lose what it is given. */
  send(bytes: Uint8Array): void {
    if (this.line) this.line.send(bytes);
    else this.reopening ??= this.reopen().finally(() => (this.reopening = undefined));
  }

  async close(): Promise<void> {
    await this.reopening;
    await this.line?.close();
  }

  private adopt(line: Line): void {
    this.line = line;
    this.trouble = undefined;
    line.received.subscribe({
      next: (chunk) => this.chunks.next(chunk),
      error: (error: unknown) => this.chunks.error(error),
      complete: () => {
        this.line = undefined;
        this.trouble = 'the other end closed it';
        void line.close();
      },
    });
  }

  private async reopen(): Promise<void> {
    try {
      this.adopt(await connect(this.port));
      this.reopenings.next();
    } catch (error) {
      this.trouble = (error as LinkError).reason;
    }
  }
}
