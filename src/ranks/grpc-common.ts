import { lookup } from 'node:dns/promises';
import { readFileSync } from 'node:fs';
import type { ChannelOptions, MethodDefinition } from '@grpc/grpc-js';
import { InputError, messageOf } from '../errors.js';
import type { ListenOptions, WorkerOptions } from './grpc-options.js';

/** Changes with proto/mesoflux.proto, or with the meaning of a cell's state. */
export const PROTOCOL = '1';
export const PROTOCOL_KEY = 'mesoflux-protocol';
export const HEARTBEAT_MS = 1000;
export const DEFAULT_PATIENCE = 600;
export const MOST_BYTES = 2 ** 27;

export const CHANNEL: ChannelOptions = {
  'grpc.max_receive_message_length': MOST_BYTES,
  'grpc.max_send_message_length': MOST_BYTES,
  'grpc.enable_channelz': 0,
  'grpc.enable_http_proxy': 0,
  'grpc.service_config_disable_resolution': 1,
};

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Coordinator.Join of the schema. Messages stay bytes here, as on every transport. */
export const JOIN: MethodDefinition<Uint8Array, Uint8Array> = {
  path: '/mesoflux.Coordinator/Join',
  requestStream: true,
  responseStream: true,
  requestSerialize: asBuffer,
  responseSerialize: asBuffer,
  requestDeserialize: asBuffer,
  responseDeserialize: asBuffer,
};

export function authorizationOf({ token = process.env.MESOFLUX_TOKEN }: ListenOptions | WorkerOptions): string {
  if (!token)
    throw new InputError(
      'Set MESOFLUX_TOKEN to the same secret for the run and its workers, such as from: openssl rand -hex 16',
    );
  return `Bearer ${encodeURIComponent(token)}`;
}

export function readPem(file: string, option: string): Buffer {
  try {
    const bytes = readFileSync(file);
    if (bytes.includes('-----BEGIN ')) return bytes;
    throw new Error('it is not a PEM file');
  } catch (error) {
    throw new InputError(`${option}: cannot use ${file}: ${messageOf(error)}.`);
  }
}

/** Reads HOST:PORT, and checks that secrets will not cross a network in the clear unasked. `tlsOptions` is the remedy. */
export async function safeEndpoint(
  { address, insecure }: ListenOptions | WorkerOptions,
  tls: boolean,
  tlsOptions: string,
): Promise<{ host: string; port: number }> {
  const parts = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(address);
  if (!parts || Number(parts[3]) > 65535)
    throw new InputError(`"${address}" is not HOST:PORT, such as 127.0.0.1:50051.`);
  const endpoint = { host: parts.at(1) ?? parts[2], port: Number(parts[3]) };
  if (tls || insecure) return endpoint;
  const found = await lookup(endpoint.host, { all: true }).catch(() => []);
  if (found.length > 0 && found.every((entry) => /^(127\.|::1$)/.test(entry.address))) return endpoint;
  throw new InputError(
    `${address} is not a loopback address. Use TLS with ${tlsOptions}, or allow plain text with --insecure.`,
  );
}
