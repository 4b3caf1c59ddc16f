import { assertEquals } from "@std/assert";
import { lock } from "../../lib/base/lock.ts";
import { story } from "../support/box.ts";

story("a task that waits for one lock does not hold up the wait for another", {}, async (box) => {
  const take = (name: string) => lock(box.path(name), { waitingFor: name });
  const [outer, inner] = [await take("outer"), await take("inner")], order: string[] = [];
  const waiters = Array.from({ length: 40 }, async () => {
    using _ = await take("outer");
    order.push("waiter");
  });
  const holder = take("inner").then((again) => {
    order.push("holder");
    [again, outer].forEach((held) => held[Symbol.dispose]());
  });
  inner[Symbol.dispose]();
  await Promise.all([holder, ...waiters]);
  assertEquals(order, ["holder", ...Array(40).fill("waiter")]);
});
