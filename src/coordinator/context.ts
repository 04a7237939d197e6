import type { Liveness } from "../cluster/liveness.ts";
import type { Messaging } from "../cluster/messaging/messaging.ts";
import type { MetadataStore } from "../model/cluster/metadata.ts";
import type { Env } from "../platform/env.ts";
import type { Engine } from "../storage/engine/engine.ts";
import type { Storage } from "../storage/storage.ts";
import type { Router } from "./routing/router.ts";
import type { Timestamps } from "./timestamps.ts";

/** Node options under their own names. They may change while the node runs. */
export interface CoordinatorSettings {
  readonly read_request_timeout_in_ms: number;
  readonly write_request_timeout_in_ms: number;
  readonly cas_contention_timeout_in_ms: number;
  readonly hinted_handoff_enabled: boolean;
  readonly max_hint_window_in_ms: number;
  readonly max_hints_size_in_mb: number;
}

export interface CoordinatorDependencies {
  readonly env: Env;
  readonly settings: CoordinatorSettings;
  readonly metadata: MetadataStore;
  readonly messaging: Messaging;
  readonly liveness: Liveness;
  readonly storage: Storage;
  readonly engine: Engine;
}

/** What the parts of one shard's coordinator share. */
export interface CoordinatorContext extends CoordinatorDependencies {
  readonly router: Router;
  readonly timestamps: Timestamps;
}

export function nowSecondsOf({ env }: CoordinatorDependencies): number {
  return Math.floor(env.clock.nowMs() / 1000);
}
