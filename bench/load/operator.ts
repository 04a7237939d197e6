/** What an operator asks of Messina's REST API. */
import type { MessinaServer } from "../peers/messina.ts";

/** Posts to a route of `/storage_service`, and gives the milliseconds that it took. */
export async function operate({ address, apiPort }: MessinaServer, route: string): Promise<number> {
  const beganMs = performance.now();
  const response = await fetch(`http://${address}:${apiPort}/storage_service/${route}`, { method: "POST" });
  if (!response.ok) throw new Error(`${route} failed: ${await response.text()}`);
  return performance.now() - beganMs;
}
