/** The routes about the cluster: who is alive, group 0, and hints. The API names a node by its broadcast address. */
import { type Context, Hono } from "hono";
import * as z from "zod/mini";
import { invalid } from "../../model/errors.ts";
import type { AdminNode, Member, SyncPoint } from "./admin-node.ts";
import { commaSeparated, parametersOf } from "./parameters.ts";

const noLeader = "00000000-0000-0000-0000-000000000000";
const defaultRaftTimeoutSeconds = 60;

function seconds(initial: number) {
  const whole = z.string().check(z.regex(/^-?\d{1,6}$/, { error: "a whole number of seconds" }));
  return z._default(z.pipe(whole, z.transform(Number)), initial);
}

/** A negative number of seconds is no limit. */
const limitMsOf = (timeoutSeconds: number) => (timeoutSeconds < 0 ? Infinity : timeoutSeconds * 1000);

export function clusterRoutes(node: AdminNode): Hono {
  return new Hono()
    .route("/", memberRoutes(node))
    .route("/raft", raftRoutes(node))
    .route("/hinted_handoff", hintRoutes(node));
}

function memberRoutes({ cluster }: AdminNode): Hono {
  const addressesOf = async (isAlive: boolean) =>
    (await cluster.members()).filter((member) => member.isAlive === isAlive).map(({ address }) => address);
  const mapOf = async (field: keyof Member) =>
    (await cluster.members()).map((member) => ({ key: member.address, value: member[field] }));
  return new Hono()
    .get("/gossiper/endpoint/live", async (context) => context.json(await addressesOf(true)))
    .get("/gossiper/endpoint/down", async (context) => context.json(await addressesOf(false)))
    .get("/storage_service/host_id", async (context) => context.json(await mapOf("host")))
    .get("/storage_service/load_map", async (context) => context.json(await mapOf("loadBytes")));
}

function raftRoutes({ cluster, metadata }: AdminNode): Hono {
  const group_id = z.optional(z.string());
  const timeout = seconds(defaultRaftTimeoutSeconds);
  const requireGroup0 = (id: string | undefined) => {
    if (id !== undefined && id !== metadata.current.clusterId) throw invalid(`There is no Raft group ${id}`);
  };
  return new Hono()
    .get("/leader_host", (context) => {
      requireGroup0(parametersOf(context, { group_id }).group_id);
      return context.json(cluster.leader() ?? noLeader);
    })
    .post("/read_barrier", async (context) => {
      const parameters = parametersOf(context, { group_id, timeout });
      requireGroup0(parameters.group_id);
      await cluster.readBarrier(limitMsOf(parameters.timeout));
      return context.body(null);
    })
    .post("/trigger_snapshot/:group?", async (context) => {
      const parameters = parametersOf(context, { timeout });
      requireGroup0(context.req.param("group"));
      await cluster.snapshotMetadata(limitMsOf(parameters.timeout));
      return context.body(null);
    });
}

/** A sync point's id holds all there is to know about it, so the node keeps nothing. */
function hintRoutes({ cluster, host }: AdminNode): Hono {
  return new Hono()
    .post("/sync_point", async (context) => {
      const { target_hosts } = parametersOf(context, { target_hosts: commaSeparated });
      const members = await cluster.members();
      const targets = target_hosts.map((name) => memberNamed(members, name).host);
      const point: SyncPoint = { origin: host, before: await cluster.hintClock(), targets };
      return context.json(Buffer.from(JSON.stringify(point)).toString("base64url"));
    })
    .get("/sync_point", async (context) => {
      const { point, timeout } = syncPointIn(context);
      if (point.origin !== host) throw invalid(`The sync point was made by node ${point.origin}`);
      const isDone = await cluster.awaitHints(point, limitMsOf(timeout), context.req.raw.signal);
      return context.json(isDone ? "DONE" : "IN_PROGRESS");
    });
}

function memberNamed(members: readonly Member[], name: string): Member {
  const member = members.find(({ address, host }) => name === address || name === host);
  if (!member) throw invalid(`There is no node ${name}`);
  return member;
}

const syncPointSchema = z.object({ origin: z.string(), before: z.int(), targets: z.array(z.string()) });

function syncPointIn(context: Context): { point: SyncPoint; timeout: number } {
  const { id, timeout } = parametersOf(context, { id: z.string({ error: "a sync point" }), timeout: seconds(0) });
  try {
    return { point: syncPointSchema.parse(JSON.parse(Buffer.from(id, "base64url").toString())), timeout };
  } catch {
    throw invalid("Parameter 'id' is not a sync point");
  }
}
