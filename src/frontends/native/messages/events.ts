/** What the server tells, unasked, to the clients that registered for it. */
import type { Endpoint } from "../../../platform/env.ts";
import type { SchemaChange } from "../../../query/result.ts";
import type { BodyWriter } from "../wire/body-writer.ts";
import { writeSchemaChange } from "./results.ts";

/** A node is named by the endpoint at which it serves clients. */
export type ClusterEvent =
  | ({ readonly type: "SCHEMA_CHANGE" } & SchemaChange)
  | { readonly type: "TOPOLOGY_CHANGE"; readonly change: "NEW_NODE" | "REMOVED_NODE"; readonly node: Endpoint }
  | { readonly type: "STATUS_CHANGE"; readonly change: "UP" | "DOWN"; readonly node: Endpoint };

export const eventTypes: readonly string[] = ["TOPOLOGY_CHANGE", "STATUS_CHANGE", "SCHEMA_CHANGE"];

export function writeEvent(body: BodyWriter, event: ClusterEvent): void {
  body.string(event.type);
  if (event.type === "SCHEMA_CHANGE") {
    writeSchemaChange(body, event);
    return;
  }
  body.string(event.change);
  body.address(event.node.address);
  body.int(event.node.port);
}
