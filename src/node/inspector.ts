/** The running node as one shard's system tables see it. */
import type { Messaging } from "../cluster/messaging/messaging.ts";
import type { NativePorts } from "../frontends/native/server.ts";
import { cqlVersion } from "../query/system-tables/cluster-tables.ts";
import type { NodeInspector } from "../query/system-tables/node-inspector.ts";
import type { LiveConfiguration } from "./configuration/configuration.ts";
import type { NodePlan } from "./node-plan.ts";
import { formatEndpoint } from "./ports.ts";
import { listClients, shardStatistics, updateConfiguration } from "./procedures.ts";
import { version } from "./version.ts";

export function createInspector(
  { host, addresses, startedAtMs }: NodePlan,
  configuration: LiveConfiguration,
  messaging: Messaging,
  ports: () => NativePorts,
): NodeInspector {
  const listenAddresses = () =>
    [ports().port, ports().shardAwarePort].flatMap((port) => (port ? formatEndpoint(addresses.rpc, port) : []));
  return {
    clusterName: configuration.settings.cluster_name,
    version,
    startedAtMs,
    listenAddress: addresses.listen,
    broadcastAddress: addresses.broadcast,
    rpcEndpoint: () => ({ address: addresses.broadcastRpc, port: ports().port }),
    options: () => configuration.describe(),
    setOption: (name, value) => updateConfiguration.call(messaging, { host, shard: 0 }, { name, value }),
    clients: async () => (await listClients.callEveryShard(messaging, undefined)).flat(),
    protocolServers: () => [
      { name: "native transport", protocol: "cql", protocolVersion: cqlVersion, listenAddresses: listenAddresses() },
    ],
    statistics: () => shardStatistics.callEveryShard(messaging, undefined),
  };
}
