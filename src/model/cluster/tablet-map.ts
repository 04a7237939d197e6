/** Where a table's data lives: consecutive token ranges that cover the ring, each with its replicas. */

export const minToken = -(2n ** 63n);
export const maxToken = 2n ** 63n - 1n;

/** A UUID that a node takes at its first start and keeps for life. */
export type HostId = string;

export interface ShardAddress {
  readonly host: HostId;
  readonly shard: number;
}

export interface TabletDefinition {
  /** Unique within the table's map; names the tablet's directory. */
  readonly id: number;
  /** In decimal. The tablet owns the tokens above its predecessor's last token, up to and including this one. */
  readonly lastToken: string;
  readonly replicas: readonly ShardAddress[];
}

export interface Tablet {
  readonly id: number;
  readonly firstToken: bigint;
  readonly lastToken: bigint;
  readonly replicas: readonly ShardAddress[];
}

export class TabletMap {
  readonly definition: readonly TabletDefinition[];
  readonly tablets: readonly Tablet[];
  /** The halves of each last token, so that routing a request needs no `BigInt`. */
  readonly #highHalves: Int32Array;
  readonly #lowHalves: Uint32Array;

  constructor(definition: readonly TabletDefinition[]) {
    this.definition = definition;
    this.tablets = definition.map(({ id, lastToken, replicas }, index) => {
      const previous = definition[index - 1];
      const firstToken = previous ? BigInt(previous.lastToken) + 1n : minToken;
      return { id, firstToken, lastToken: BigInt(lastToken), replicas };
    });
    this.#highHalves = Int32Array.from(this.tablets, (tablet) => Number(tablet.lastToken >> 32n));
    this.#lowHalves = Uint32Array.from(this.tablets, (tablet) => Number(BigInt.asUintN(32, tablet.lastToken)));
  }

  /** The tablet that owns the token with this signed high half and unsigned low half. */
  ownerOf(high: number, low: number): Tablet {
    let first = 0;
    let last = this.tablets.length - 1;
    while (first < last) {
      const middle = (first + last) >>> 1;
      const middleHigh = this.#highHalves[middle] as number;
      if (middleHigh < high || (middleHigh === high && (this.#lowHalves[middle] as number) < low)) first = middle + 1;
      else last = middle;
    }
    return this.tablets[first] as Tablet;
  }
}
