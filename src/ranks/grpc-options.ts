interface Connection {
  /** HOST:PORT */
  readonly address: string;
  /** The secret that rank 0 and its workers share. By default MESOFLUX_TOKEN. */
  readonly token?: string;
  /** Allows an address other than loopback without TLS. The token and all data then travel in the clear. */
  readonly insecure?: boolean;
  /** Seconds to wait for the other side to appear. By default 600. */
  readonly patience?: number;
}

export interface ListenOptions extends Connection {
  /** The run starts when so many have joined. More may join later. */
  readonly workers: number;
  /** PEM files. */
  readonly tlsCert?: string;
  readonly tlsKey?: string;
  /** Seconds of silence after which a worker's cells go to the others. By default 15. */
  readonly silence?: number;
}

export interface WorkerOptions extends Connection {
  /** A PEM file with the certificate of rank 0, or of the authority that signed it. Turns TLS on. */
  readonly tlsCa?: string;
  readonly onNotice?: (text: string) => void;
}
