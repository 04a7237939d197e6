/**
 * Two kinds of made-up rows with the variety of real ones. Both carry random identifiers, times, numbers and free
 * text, which no dictionary helps with.
 */
import { Chance } from "./chance.ts";

export interface RowKind {
  readonly label: string;
  readonly table: string;
  /** As in CREATE TABLE and in INSERT. */
  readonly definition: string;
  readonly columns: string;
  /** As CQL literals. */
  values(chance: Chance, timeMs: number): string;
}

const places = [
  ["US", "New York", "en-US", "America/New_York", "USD"],
  ["GB", "London", "en-GB", "Europe/London", "GBP"],
  ["DE", "Berlin", "de-DE", "Europe/Berlin", "EUR"],
  ["US", "Seattle", "en-US", "America/Los_Angeles", "USD"],
  ["IN", "Pune", "en-IN", "Asia/Kolkata", "INR"],
  ["BR", "Recife", "pt-BR", "America/Recife", "BRL"],
  ["JP", "Osaka", "ja-JP", "Asia/Tokyo", "JPY"],
  ["FR", "Lyon", "fr-FR", "Europe/Paris", "EUR"],
  ["IT", "Catania", "it-IT", "Europe/Rome", "EUR"],
  ["NG", "Lagos", "en-NG", "Africa/Lagos", "NGN"],
] as const;

/** A shop's analytics, one event a partition. */
export const jsonEvents: RowKind = {
  label: "JSON events",
  table: "events",
  definition: "id uuid PRIMARY KEY, body text",
  columns: "id, body",
  values(chance, timeMs) {
    const user = new Chance(chance.below(50_000));
    const [country, city, locale, timezone, currency] = user.pick(places);
    const [type, properties] = chance.pick(eventTypes)(chance, currency);
    const event = {
      type,
      timestamp: new Date(timeMs).toISOString(),
      user_id: user.below(10_000_000),
      session_id: chance.hex(16),
      context: { ip: user.address(), user_agent: user.userAgent(), locale, timezone, location: { country, city } },
      page: { url: `https://shop.example.com${pathOf(chance)}`, title: chance.words(1 + chance.below(4), " ") },
      properties,
    };
    return `${chance.uuid()}, $$${JSON.stringify(event)}$$`;
  },
};

const eventTypes: readonly ((chance: Chance, currency: string) => [string, object])[] = [
  (chance) => [
    "page_viewed",
    { referrer: pathOf(chance), load_time_ms: chance.skewed(9000), scroll_depth: chance.below(100) },
  ],
  (chance, currency) => ["product_viewed", { ...productOf(chance), currency, in_stock: chance.fraction() < 0.9 }],
  (chance) => [
    "products_searched",
    { query: chance.words(1 + chance.below(3), " "), result_count: chance.skewed(2000) },
  ],
  (chance, currency) => [
    "product_added",
    { cart_id: chance.uuid(), ...productOf(chance), currency, quantity: 1 + chance.skewed(5) },
  ],
  (chance) => [
    "experiment_viewed",
    { experiment: `exp_${chance.skewed(40)}`, variant: chance.pick(["control", "a", "b"]) },
  ],
  (chance, currency) => [
    "order_completed",
    {
      order_id: chance.uuid(),
      payment_method: chance.pick(["card", "wallet", "invoice"]),
      total: chance.below(50_000) / 100,
      currency,
      products: Array.from({ length: 1 + chance.skewed(5) }, () => productOf(chance)),
    },
  ],
  (chance) => ["review_submitted", { rating: 5 - chance.skewed(5), text: chance.words(5 + chance.below(40), " ") }],
];

function productOf(chance: Chance): object {
  const product = new Chance(chance.skewed(30_000));
  return {
    sku: product.hex(8),
    name: product.words(3, " "),
    brand: product.words(1, ""),
    price: product.below(20_000) / 100,
  };
}

function pathOf(chance: Chance): string {
  const page = new Chance(chance.skewed(30_000));
  const section = page.pick(["products", "category", "api/v2/items", "static/img", "search", "account", "blog"]);
  return `/${section}/${page.words(1 + page.below(3), "-")}${chance.fraction() < 0.2 ? `?page=${chance.skewed(30)}` : ""}`;
}

/** Access and application logs, in time order within each host, so that a block's lines are already much alike. */
export const logLines: RowKind = {
  label: "Log lines",
  table: "logs",
  definition: "host text, at timestamp, line text, PRIMARY KEY (host, at)",
  columns: "host, at, line",
  values(chance, timeMs) {
    const host = chance.below(60);
    const time = new Date(timeMs).toISOString();
    return host < 24
      ? `'web-${host}', ${timeMs}, $$${accessLine(chance, time)}$$`
      : `'app-${host}', ${timeMs}, $$${time} ${chance.pick(messages)(chance)} trace_id=${chance.hex(16)}$$`;
  },
};

function accessLine(chance: Chance, time: string): string {
  const client = new Chance(chance.skewed(50_000));
  const request = `${chance.pick(["GET", "GET", "POST", "PUT", "DELETE"])} ${pathOf(chance)} HTTP/${client.pick(["2.0", "1.1"])}`;
  const status = chance.pick([200, 200, 200, 304, 302, 404, 401, 500, 503]);
  const referrer = chance.fraction() < 0.5 ? "-" : `https://shop.example.com${pathOf(chance)}`;
  return `${client.address()} - - [${time}] "${request}" ${status} ${chance.skewed(500_000)} "${referrer}" "${client.userAgent()}" ${chance.skewed(3000) / 1000}`;
}

const messages: readonly ((chance: Chance) => string)[] = [
  (chance) =>
    `INFO  [http-worker-${chance.below(64)}] c.e.shop.web.RequestLogger - Completed ${pathOf(chance)} status=200 duration=${chance.skewed(2000)}ms`,
  (chance) =>
    `DEBUG [http-worker-${chance.below(64)}] c.e.shop.cache.CatalogCache - Cache ${chance.pick(["hit", "miss"])} for key product:${chance.skewed(900_000)}`,
  (chance) =>
    `INFO  [http-worker-${chance.below(64)}] c.e.shop.auth.SessionService - User ${chance.below(10_000_000)} signed in from ${chance.address()}`,
  (chance) =>
    `INFO  [consumer-${chance.below(8)}] c.e.shop.queue.OrderConsumer - Committed offset ${chance.below(1e9)} of partition orders-${chance.below(48)}`,
  (chance) =>
    `INFO  [http-worker-${chance.below(64)}] c.e.shop.search.QueryRunner - Query "${chance.words(2, " ")}" matched ${chance.skewed(5000)} documents`,
  (chance) =>
    `INFO  [payments-${chance.below(16)}] c.e.shop.billing.PaymentGateway - Authorized ${chance.below(50_000) / 100} ${chance.pick(places)[4]} for order ${chance.uuid()}`,
  (chance) =>
    `WARN  [db-pool-${chance.below(4)}] c.e.shop.db.SlowQueryLog - Statement took ${500 + chance.skewed(9000)}ms: SELECT * FROM ${chance.words(1, "")} WHERE ${chance.words(1, "")}_id = ?`,
  (chance) =>
    `INFO  [scheduler-1] c.e.shop.jobs.JobRunner - Job ${chance.words(2, "_")} finished, processed=${chance.skewed(100_000)} failed=${chance.skewed(10)}`,
  (chance) =>
    `WARN  [http-client-${chance.below(16)}] c.e.shop.net.RetryPolicy - Connection to 10.2.${chance.below(8)}.${chance.below(255)}:8443 timed out, attempt ${1 + chance.skewed(5)} of 5`,
  (chance) =>
    `ERROR [http-worker-${chance.below(64)}] c.e.shop.web.ErrorHandler - java.lang.IllegalStateException: ${chance.words(5, " ")}${stackOf(chance)}`,
];

function stackOf(chance: Chance): string {
  const frame = (site: Chance) =>
    `\n\tat com.example.shop.${site.words(3, ".")}(${site.words(1, "")}.java:${site.below(900)})`;
  return Array.from({ length: 2 + chance.below(6) }, () => frame(new Chance(chance.skewed(400)))).join("");
}
