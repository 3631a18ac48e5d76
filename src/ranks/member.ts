import { CellFailure } from '../cell/cell-set.js';
import type { Definition } from '../cell/factory.js';
import { messageOf } from '../errors.js';
import { decodeFailure, encodeDefinition, featuresOf, filled, required, wire } from './protocol.js';
import { RankLost, type Link } from './transport.js';
import type { Clock, Usage } from './usage.js';

/** A rank that owns cells, as rank 0 sees it. */
export class Member {
  /** Seconds that the rank has spent on preparing composites, and on all else. */
  readonly seconds = { setup: 0, cells: 0 };
  /** Seconds that rank 0 has spent on encoding, sending and decoding for it. */
  overhead = 0;
  private queue: Promise<unknown> = Promise.resolve();
  private readonly definitions = new Map<Definition, Promise<number>>();

  constructor(
    readonly link: Link,
    private readonly clock: Clock,
    private readonly isLast: () => boolean,
  ) {}

  /** Sends a request after the earlier ones, and gives what `read` makes of the reply. `read` throws if that is malformed. */
  call<Result>(request: wire.Request.$Properties, read: (reply: wire.Reply) => Result): Promise<Result> {
    const result = this.queue.then(async () => {
      const bytes = await this.timed(() => this.link.call(wire.Request.encode(request).finish()));
      const reply = this.checked(() => wire.Reply.decode(bytes));
      if (reply.failure) throw this.failed(decodeFailure(reply.failure, this.link.rank));
      this.seconds[request.define ? 'setup' : 'cells'] += reply.cpuS;
      return this.checked(() => read(reply));
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  /** For a request that has no result. */
  async tell(request: wire.Request.$Properties): Promise<void> {
    await this.call(request, ({ done }) => required(done, 'confirmation'));
  }

  /** Sends a definition unless the rank has it, and gives its number there. */
  define(definition: Definition): Promise<number> {
    const id = this.definitions.size;
    const confirm = ({ done, features }: wire.Reply): number => {
      required(done, 'confirmation');
      const lacking = featuresOf(definition).filter((feature) => !features.includes(feature));
      if (lacking.length > 0) throw new Error(`it does not know ${lacking.join(' or ')}, and needs a later mesoflux`);
      return id;
    };
    const known =
      this.definitions.get(definition) ?? this.call({ define: { id, ...encodeDefinition(definition) } }, confirm);
    this.definitions.set(definition, known);
    return known;
  }

  finish(): Promise<Usage> {
    return this.call({ finish: {} }, ({ usage }) => filled(required(usage, 'usage')));
  }

  private timed<Result>(work: () => Result): Result {
    const started = this.clock();
    const result = work();
    this.overhead += this.clock() - started;
    return result;
  }

  /** Where ranks come and go, others may succeed where this one lacks the memory or the processor. */
  private failed(error: Error): Error {
    if (error instanceof CellFailure || !this.link.dismiss || this.isLast()) return error;
    this.link.dismiss(`it failed (${error.message})`);
    return new RankLost(error.message);
  }

  /** Where ranks come and go, a malformed reply costs only the rank that sent it. */
  private checked<Result>(read: () => Result): Result {
    try {
      return this.timed(read);
    } catch (error) {
      const reason = `it sent a malformed reply (${messageOf(error)})`;
      if (!this.link.dismiss) throw new Error(`rank ${this.link.rank}: ${reason}`, { cause: error });
      this.link.dismiss(reason);
      throw new RankLost(reason);
    }
  }
}
