import { assert, assertEquals } from "@std/assert";
import { HOST_ABI } from "../../lib/base/host.ts";
import { sharedStory } from "../bundled/shared_story.ts";
import { checkContract, hashOf } from "../net/download_contract.ts";
import { CONTENT, DownloadServer } from "../net/download_server.ts";
import { Box, DK, until } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

const CLIENT = Deno.readTextFileSync(new URL("../net/download_client.ml", import.meta.url));
const names = (folder: string) => [...Deno.readDirSync(folder)].map(({ name }) => name);

Deno.test("DkNet_Std.Http keeps the contract", async (t) => {
  using box = new Box({ "client.ml": CLIENT });
  box.env.DKCODER_DATA_HOME = SHARED_HOME;
  await checkContract(t, box, [...DK, "--backend=bytecode", "client.ml"]);
});

sharedStory("an executable downloads with an empty environment", {
  "client.ml": CLIENT,
}, async (box) => {
  using server = new DownloadServer();
  await box.prints("", [`--target=${HOST_ABI}`, "Exe", "client.ml"]);
  const [name] = names(box.path("target"));
  const alone = ["env", "-i", `SSL_CERT_FILE=${server.authority}`, box.path(`target/${name}`)];
  const args = [`url=${server.https}/content`, "to=file", `sha3=${hashOf(CONTENT, "sha3-256")}`];
  const { stdout, stderr } = await box.exec([...alone, ...args]);
  assert(stdout.startsWith("saved"), stdout + stderr);
  assertEquals(box.read("file"), CONTENT);
});

sharedStory("the command downloads, fetches and tells failures apart", {}, async (box) => {
  using server = new DownloadServer();
  box.env.SSL_CERT_FILE = server.authority;
  const url = `${server.https}/content`, sum = `--sha256=${hashOf(CONTENT)}`;
  const download = ["DkNet_Std.Http", "download", "-o", "file"];
  await box.fails(0, [...download, sum, "-l", "DEBUG", url], [/Downloading https:/]);
  await box.fails(2, [...download, sum.replace("256", "3-256"), url], [/SHA3-256/]);
  await box.fails(124, [...download, url], [/exactly one/]);
  assertEquals([names(box.dir), box.read("file")], [["file"], CONTENT]);

  const fetch = ["DkNet_Std.Http", "fetch"];
  await box.prints(CONTENT, [...fetch, "--allow-insecure-http", `${server.http}/content`]);
  await box.fails(2, [...fetch, `${server.http}/content`], [/not an https URL/]);
  await box.fails(1, [...fetch, "--max-size=9", url], [/larger than 9/]);
  await box.fails(1, [...fetch, "--max-time-ms=200", `${server.https}/stalled`], [/out of time/]);
  await box.fails(1, [...fetch, "--connect-timeout-ms=200", server.mute], [/no connection/]);

  const child = box.spawn([...DK, ...download, sum, `${server.https}/stalled`]);
  await until(
    () => server.requests.filter((path) => path === "/stalled").length === 2,
    "a request",
  );
  child.kill("SIGINT");
  await child.stdin.close();
  assertEquals([(await child.output()).code, names(box.dir)], [130, ["file"]]);
});

sharedStory("Lwt can cancel a download, even from its own progress function", {
  "main.ml": `let start name progress =
  DkCurl_Std.Download.download ~progress ~allow_insecure_http:() ~destination:(Fpath.v name)
    ~checksum:(\`SHA_256 (String.make 64 '0')) (Uri.of_string Sys.argv.(1))
let () =
  let begun, announce = Lwt.wait () in
  let progress = function
    | DkNet_Std.Http_.Downloading _ when Lwt.is_sleeping begun -> Lwt.wakeup announce (); \`Continue
    | _ -> \`Continue
  in
  let inner = start "inner" progress and outer = start "outer" (fun _ -> \`Continue) in
  Lwt.on_success begun (fun () -> Lwt.cancel inner; Lwt.cancel outer);
  [ inner; outer ] |> List.iter (fun thread ->
    try Lwt_main.run thread with Lwt.Canceled -> print_string "cancelled ");
  print_int (Array.length (Sys.readdir "."))`,
}, async (box) => {
  using server = new DownloadServer();
  await box.prints("cancelled cancelled 1", ["main.ml", `${server.http}/stalled`]);
});

sharedStory("only the first place with a file gives authorities", {
  "nested/sub/a": "",
  "folder/b": "",
  "folder/c": "",
  "main.ml":
    `let show places = print_endline (String.concat " " (DkNet_Std.Certificates.first_of places))
let () = List.iter show [ [ "absent"; "nested"; "folder"; "main.ml" ]; [ "main.ml"; "folder" ]; [] ]`,
}, (box) => box.prints("folder/b folder/c\nmain.ml\n\n", ["main.ml"]));
