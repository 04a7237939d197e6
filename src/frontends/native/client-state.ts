/** What a client has told the server about itself and its connection. */
import type { BodyCodec } from "./compression/codec.ts";

export class ClientState {
  /** Whether STARTUP has been answered, which fixes the version. */
  ready = false;
  /** Until a frame names another, the version that the most clients can read an error in. */
  version = 4;
  bodyCodec: BodyCodec | undefined = undefined;
  keyspace: string | undefined = undefined;
  driverName: string | undefined = undefined;
  driverVersion: string | undefined = undefined;
  /** It would rather be answered Overloaded than be kept waiting. */
  throwsOnOverload = false;
  routesByTablet = false;
  marksConditionals = false;
  /** The types of event that it has registered for. */
  readonly eventTypes = new Set<string>();
}
