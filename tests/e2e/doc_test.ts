import { story } from "../support/box.ts";

story("Doc looks for its sources before it looks for odoc", { "empty/README": "" }, async (box) => {
  await box.fails(123, ["--offline", "Doc", "nowhere"], [/Cannot find ".*nowhere"/]);
  await box.fails(123, ["--offline", "Doc", "empty"], [/no OCaml to document/]);
  await box.fails(123, ["--offline", "Doc"], [/no OCaml to document/]);
});
