import { expect, test } from "bun:test";
import { ByteBudget } from "../../../src/query/prepare/byte-budget.ts";

function budgetOf(bytes: number) {
  const evicted: string[] = [];
  const budget = new ByteBudget<{ name: string; bytes: number; used: boolean }>(bytes, ({ name }) =>
    evicted.push(name),
  );
  const add = (name: string, bytes: number) => {
    const entry = { name, bytes, used: false };
    budget.add(entry);
    return entry;
  };
  return { budget, add, evicted };
}

test("evicts the oldest unused entries, and no more than it must", () => {
  const { add, evicted } = budgetOf(40);
  const [first] = ["a", "b", "c", "d"].map((name) => add(name, 10));
  first.used = true;
  add("e", 15);
  expect(evicted).toEqual(["b", "c"]);
  add("f", 25);
  expect(evicted).toEqual(["b", "c", "d", "a"]);
});

test("makes room even when every entry is in use", () => {
  const { add, evicted } = budgetOf(20);
  for (const name of ["a", "b", "c"]) add(name, 10).used = true;
  expect(evicted).toEqual(["a"]);
});

test("a removed entry frees its bytes", () => {
  const { budget, add, evicted } = budgetOf(20);
  add("a", 10);
  budget.remove(add("b", 10));
  add("c", 10);
  expect(evicted).toEqual(["b"]);
});
