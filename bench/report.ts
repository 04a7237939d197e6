/** A workload's figures as a Markdown table. */
import type { Contender, Figure } from "./workload.ts";

export interface Result {
  readonly name: string;
  readonly title: string;
  readonly figures: Partial<Record<Contender["name"], Figure[]>>;
}

export function markdownOf({ title, figures }: Result): string {
  const { Messina: ours = [], Cassandra: theirs = [] } = figures;
  const rows = [...new Set([...ours, ...theirs].map(({ label }) => label))].map((label) => {
    const [our, their] = [ours, theirs].map((side) => side.find((figure) => figure.label === label));
    return [
      label,
      our ? summaryOf(our) : "",
      their ? summaryOf(their) : "",
      our && their ? advantageOf(our, their) : "",
    ];
  });
  const table = [["", "Messina", "Cassandra", "Advantage"], ["---", "--:", "--:", "--:"], ...rows];
  const lines = table.map((cells) => `| ${cells.slice(0, theirs.length > 0 ? 4 : 2).join(" | ")} |`);
  return `### ${title}\n\n${lines.join("\n")}\n`;
}

/** The median, and the range if there are several samples. */
function summaryOf({ samples, unit }: Figure): string {
  const value = unit === "count" ? medianOf(samples).toLocaleString("en") : `${rounded(medianOf(samples))} ${unit}`;
  return samples.length > 1 ? `${value} (${rounded(Math.min(...samples))}-${rounded(Math.max(...samples))})` : value;
}

function advantageOf(ours: Figure, theirs: Figure): string {
  const ratio = medianOf(ours.samples) / medianOf(theirs.samples);
  return ours.unit === "count" ? "" : `${rounded(ours.unit === "ops/s" ? ratio : 1 / ratio)}x`;
}

function medianOf(samples: readonly number[]): number {
  const sorted = samples.toSorted((left, right) => left - right);
  return ((sorted[sorted.length >> 1] as number) + (sorted[(sorted.length - 1) >> 1] as number)) / 2;
}

function rounded(value: number): string {
  return value.toLocaleString("en", { maximumSignificantDigits: 3 });
}
