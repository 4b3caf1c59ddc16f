import { assert, assertEquals } from "@std/assert";
import { hash } from "node:crypto";
import { HOST_ABI } from "../../lib/base/host.ts";
import { story } from "../support/box.ts";

const GAME = "src/AcmeGame_Std";

/** Prints the folder, then each asset with its content. */
const LIST = `let rec show prefix path =
  let names = Sys.readdir path in
  Array.sort compare names;
  names |> Array.iter (fun name ->
    let path = Filename.concat path name in
    if Sys.is_directory path then (print_endline (prefix ^ name ^ "/"); show (prefix ^ name ^ "/") path)
    else Printf.printf "%s%s=%s\\n" prefix name (Digest.to_hex (Digest.file path)))
let () = let root = Tr1Assets.LocalDir.v () in print_endline root; show "" root`;

async function assetsOf(box) {
  const { code, stdout, stderr } = await box.dk(["AcmeGame.Main"]);
  assertEquals(code, 0, stderr);
  const [root, ...entries] = stdout.trimEnd().split("\n");
  return { root, entries, stderr };
}

const md5 = (data: string | Uint8Array) => hash("md5", data);

const BINARY = Uint8Array.from({ length: 2_200_000 }, (_, i) => i * 7 + (i >> 12));

story("assets keep their bytes, names, folders and executable bit", {
  [`${GAME}/Main.ml`]: LIST,
  [`${GAME}/assets__/big.bin`]: BINARY,
  [`${GAME}/assets__/é "x"/.hidden`]: "",
  [`${GAME}/assets__/run`]: "#!/bin/sh\necho ran",
}, async (box) => {
  Deno.mkdirSync(box.path(`${GAME}/assets__/void`));
  Deno.chmodSync(box.path(`${GAME}/assets__/run`), 0o755);
  const { root, entries } = await assetsOf(box);
  assert(root.startsWith(box.home), root);
  assertEquals(entries, [
    `big.bin=${md5(BINARY)}`,
    `run=${md5("#!/bin/sh\necho ran")}`,
    "void/",
    'é "x"/',
    `é "x"/.hidden=${md5("")}`,
  ]);
  assertEquals((await box.exec([`${root}/run`])).stdout, "ran\n");
});

story("an added, changed or removed asset shows in the next run", {
  [`${GAME}/Main.ml`]: LIST,
}, async (box) => {
  const first = await assetsOf(box);
  assertEquals(first.entries, []);
  assert(first.stderr.includes("assets__"), first.stderr);
  for (const [name, text] of [["a", "1"], ["a", "2"], ["b", "2"]]) {
    box.write({ [`${GAME}/assets__/deep/${name}`]: text });
    assertEquals((await assetsOf(box)).entries.at(-1), `deep/${name}=${md5(text)}`);
    // This run records the state that the next change must disturb.
    await assetsOf(box);
  }
  Deno.removeSync(box.path(`${GAME}/assets__/deep/b`));
  assertEquals((await assetsOf(box)).entries, ["deep/", `deep/a=${md5("2")}`]);
});

story("a damaged folder is repaired, and no link in it is followed", {
  [`${GAME}/Main.ml`]: LIST,
  ...Object.fromEntries(
    ["changed", "grown", "lost", "folder", "sub/file"].map((n) => [`${GAME}/assets__/${n}`, "abc"]),
  ),
  "outside/precious": "kept",
}, async (box) => {
  const { root, entries } = await assetsOf(box);
  const damage = `cd "$0" && printf abd >changed && printf d >>grown && rm -r lost folder sub &&
    mkdir -p folder/x stray/y && ln -s "$1" sub && ln -s "$1" stray/link`;
  assertEquals((await box.exec(["sh", "-c", damage, root, box.path("outside")])).code, 0);
  assertEquals((await assetsOf(box)).entries, entries);
  assertEquals([...Deno.readDirSync(box.path("outside"))].map(({ name }) => name), ["precious"]);
  Deno.removeSync(root, { recursive: true });
  for (const run of await Promise.all(Array.from({ length: 6 }, () => assetsOf(box)))) {
    assertEquals(run.entries, entries);
  }
});

story("a link among the assets must lead somewhere else", {
  [`${GAME}/Main.ml`]: LIST,
  [`${GAME}/assets__/file`]: "",
}, async (box) => {
  const link = box.path(`${GAME}/assets__/link`);
  for (const [target, problem] of [[".", /folder that holds it/], ["absent", /broken link/]]) {
    Deno.symlinkSync(target, link);
    await box.fails(123, ["AcmeGame.Main"], [/assets__\/link/, problem]);
    Deno.removeSync(link);
  }
});

const READ = `input_line (open_in (Filename.concat (Tr1Assets.LocalDir.v ()) "name"))`;

story("each library has its own assets, read only if it names them", {
  [`${GAME}/Main.ml`]: `let () = print_string (${READ} ^ AcmeArt_Std.Pack.name ^ AcmeOff_Std.M.v)`,
  [`${GAME}/assets__/name`]: "game",
  "src/AcmeArt_Std/Pack.ml": `let name = ${READ}`,
  "src/AcmeArt_Std/assets__/name": "art",
  "src/AcmeOff_Std/M.ml": `let v = "!"`,
  "src/AcmeOff_Std/assets__/name": "off",
}, (box) => {
  Deno.symlinkSync("absent", box.path("src/AcmeOff_Std/assets__/broken"));
  return box.prints("gameart!", ["AcmeGame.Main"]);
});

story("Tr1EntryName names the entry in every module", {
  "src/AcmeShop_Std/Who.ml": `let () = Tr1EntryName.(Printf.printf "%s %s %s %b" library simple_name
  module_id (module_id = __MODULE_ID__))`,
  "src/AcmeShop_Std/Cart/Sum.ml": "include AcmeShop_Std.Who",
}, async (box) => {
  await box.prints("AcmeShop_Std Who AcmeShop_Std.Who true", ["AcmeShop.Who"]);
  await box.prints("AcmeShop_Std Sum AcmeShop_Std.Cart.Sum false", ["AcmeShop_Std.Cart.Sum"]);
});

story("Tr1Version follows the tool id", {
  "main.ml": `let () = Tr1Version.(Printf.printf "%s %d.%d %b" run_module major_version
  minor_version (run_env_url_base = None))`,
}, async (box) => {
  await box.prints("StdStd_V2_3.Run 2.3 true", ["StdStd_V2_3.Run", "main.ml"]);
  await box.prints("DkRun_V2_2.Run 2.2 true", ["DkRun_V2_2.Run", "main.ml"]);
});

const TAG = HOST_ABI[0].toUpperCase() + HOST_ABI.slice(1);

story("all of DkCoder_Std and Tr1HostMachine agree", {
  "src/AcmeHost_Std/Main.mli": "include DkCoder_Std.SCRIPT",
  "src/AcmeHost_Std/Main.ml": `open DkCoder_Std
let os = match Tr1HostMachine.os with \`Linux -> "linux" | \`OSX -> "darwin" | _ -> "windows"
let __init (context : Context.t) =
  assert (Host.abi = \`${TAG} && Context.abi (Context.get_exn ()) = Host.abi);
  assert (Tr1HostMachine.abi = \`${HOST_ABI} && Context.abi_name context = Host.abi_name);
  let info : ModuleInfo.t = __module_info () in
  print_string (String.concat " "
    [ os; Host.abi_name; ModuleInfo.module_id info; Option.get (Context.project_dir context) ])`,
}, (box) => {
  return box.prints(`${Deno.build.os} ${HOST_ABI} AcmeHost_Std.Main ${box.dir}`, ["AcmeHost.Main"]);
});
