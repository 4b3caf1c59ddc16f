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

story("a file URL may hold a percent sign that starts no escape", FILES, async (box) => {
  await commit(box, "sha1");
  await box.exec(["sh", "-c", "mkdir '100% é' && tar -czf '100% é/m.tgz' repo && mv repo 100*"]);
  const folder = `file://${box.dir}/100%%20é`;
  for (const source of [{ git: `${folder}/repo`, rev: "main" }, { url: `${folder}/m.tgz` }]) {
    box.write({ "dkproject.jsonc": JSON.stringify({ libraries: { AcmeMaps_Std: source } }) });
    await box.fails(123, ["--deny-read=100% é", "Lock"], [/Requires read access to .*100% é/]);
    await box.prints("", ["--deny-read=other", "Lock"]);
  }
  const libraries = { AcmeMaps_Std: { url: `file://${box.dir}/%FF.tgz` } };
  box.write({ "dkproject.jsonc": JSON.stringify({ libraries }) });
  await box.fails(123, ["--deny-read=other", "Lock"], [/%FF/]);
  const base = `--env-url-base=file://${box.dir}/%FF`;
  await box.fails(123, [base, "StdStd_Env.Run", "AcmeTrip.Main"], [/stdexport/]);
});
