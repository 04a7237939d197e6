/** The tables of `system` that show this node as it runs. */
import { types } from "../../model/types/cql-type.ts";
import type { VirtualTableSpec } from "./virtual-table.ts";

const { text } = types;

const protocolServers: VirtualTableSpec = {
  name: "protocol_servers",
  comment: "The protocols that this node serves",
  partitionKey: { name: text },
  columns: { protocol: text, protocol_version: text, listen_addresses: { kind: "list", element: text, frozen: true } },
  rows: ({ node }) =>
    node.protocolServers().map((server) => ({
      name: server.name,
      protocol: server.protocol,
      protocol_version: server.protocolVersion,
      listen_addresses: server.listenAddresses,
    })),
};

export const nodeTables = [protocolServers];
