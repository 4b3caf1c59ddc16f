import { assertEquals } from "@std/assert";
import { story } from "../support/box.ts";

const FILES = {
  "repo/AcmeMaps_Std/Route.ml": "let km = 7",
  "src/AcmeTrip_Std/Main.ml": "let () = print_int AcmeMaps_Std.Route.km",
};

async function commit(box, hash: string) {
  const git = "git -c user.name=test -c user.email=test@example.invalid";
  const script =
    `git init -qb main --object-format=${hash} && git add . && ${git} commit -qm Start`;
  const { code, stdout, stderr } = await box.exec(["sh", "-c", `${script} && git rev-parse HEAD`], {
    cwd: "repo",
  });
  assertEquals(code, 0, stderr);
  return stdout.trim();
}

async function fetches(box, rev: string, env = {}) {
  const libraries = { AcmeMaps_Std: { git: `file://${box.path("repo")}`, rev } };
  box.write({ "dkproject.jsonc": JSON.stringify({ libraries }) });
  await box.prints("", ["Lock"], { env });
  return JSON.parse(box.read("dk.lock")).libraries.AcmeMaps_Std.commit;
}

story("a library comes from a repository that uses SHA-256", FILES, async (box) => {
  const head = await commit(box, "sha256");
  for (const rev of ["main", head.slice(0, 10)]) assertEquals(await fetches(box, rev), head);
  await box.prints("7", ["AcmeTrip.Main"], { env: { DKCODER_DATA_HOME: box.path("elsewhere") } });
});

story("the variables of the caller's repository do not reach git", FILES, async (box) => {
  const head = await commit(box, "sha1");
  const env = {
    GIT_DEFAULT_HASH: "sha256",
    GIT_WORK_TREE: box.dir,
    GIT_OBJECT_DIRECTORY: box.path("nowhere/objects"),
  };
  assertEquals(await fetches(box, "main", env), head);
});
