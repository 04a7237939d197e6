/** The numbers of the native protocol's frame header. */

export const lowestVersion = 3;
export const greatestVersion = 5;

/** Version, flags, stream (two bytes), opcode and the body's length (four). */
export const frameHeaderBytes = 9;

/** Set in the version byte of whatever the server sends. */
export const responseBit = 0x80;

export const eventStream = -1;

export const frameFlags = { compressed: 0x01, tracing: 0x02, customPayload: 0x04, warnings: 0x08 } as const;

export const opcodes = {
  error: 0x00,
  startup: 0x01,
  ready: 0x02,
  options: 0x05,
  supported: 0x06,
  query: 0x07,
  result: 0x08,
  prepare: 0x09,
  execute: 0x0a,
  register: 0x0b,
  event: 0x0c,
  batch: 0x0d,
  authResponse: 0x0f,
} as const;
