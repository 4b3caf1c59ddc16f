import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { HOST_ABI } from "../../lib/base/host.ts";
import { sharedStory } from "../bundled/shared_story.ts";
import { hashOf } from "../net/download_contract.ts";
import { DownloadServer } from "../net/download_server.ts";
import { ROOT } from "../support/box.ts";

const example = (name: string) => join(ROOT, "examples", name);
const names = (folder: string) => [...Deno.readDirSync(folder)].map(({ name }) => name).sort();

sharedStory("install_archive.ml unpacks what it has verified, once", {
  "packed/bin/tool": "v1",
}, async (box) => {
  using server = new DownloadServer();
  box.env.SSL_CERT_FILE = server.authority;
  await box.exec(["tar", "-czf", "tool.tgz", "-C", "packed", "bin"]);
  server.files.set("/tool.tgz", Deno.readFileSync(box.path("tool.tgz")));
  const sum = hashOf(server.files.get("/tool.tgz"));
  const install = [example("install_archive.ml"), `${server.https}/tool.tgz`];
  await box.prints("tools/t: installed\n", [...install, sum, "tools/t"]);
  await box.prints("tools/t: up to date\n", [...install, sum, "tools/t"]);
  assertEquals(server.requests, ["/tool.tgz"]);
  await box.fails(1, [...install, hashOf(""), "tools/t"], [/checksum/]);
  await box.fails(1, [...install, sum, "packed"], [/did not make it/]);
  assertEquals([names(box.path("tools")), box.read("tools/t/bin/tool")], [["t"], "v1"]);
});

sharedStory("csv_report.ml loads a table and queries it", {
  "sales.csv": 'region,"net ""amount"""\r\n"North, far",2\r\nSouth,10\r\n"North, far",3\r\n\r\n',
  "ragged.csv": "a,b\n1\n",
}, async (box) => {
  const report = example("csv_report.ml");
  const sql = 'SELECT region, sum("net ""amount""") AS total FROM data GROUP BY 1 ORDER BY 2';
  await box.prints('region,total\n"North, far",5\nSouth,10\n', [report, "sales.csv", "db", sql]);
  assertStringIncludes(box.read("db"), "South");
  await box.fails(1, [report, "ragged.csv", "db", sql], [/does not match/]);
  await box.fails(1, [report, "sales.csv", ":memory:", "SELEKT"], [/syntax error/]);
});

sharedStory("todo.ml has subcommands, help and logging", {}, async (box) => {
  const todo = example("todo.ml");
  await box.prints("", [todo, "add", "Water", "the", "plants"]);
  await box.fails(0, [todo, "add", "-l", "DEBUG", "Rest"], [/Writing 2 tasks/]);
  await box.prints("", [todo, "done", "1"]);
  await box.prints("1. Rest\n", [todo, "list"]);
  await box.fails(123, [todo, "done", "2"], [/no task 2/]);
  assertStringIncludes((await box.dk([todo, "--help=plain"])).stdout, "Add a task");
});

sharedStory("the site builder finds its assets under dk and as an executable", {
  "note.txt": "Fish & chips\nFirst.\n\nSecond <b>.\n",
}, async (box) => {
  await box.exec(["cp", "-R", example("site/src"), "src"]);
  await box.prints("", ["AcmeSite.Build", "one", "note.txt"]);
  const page = box.read("one/note.html");
  assertStringIncludes(page, "<h1>Fish &amp; chips</h1>\n<p>First.</p>\n<p>Second &lt;b&gt;.</p>");

  await box.prints("", [`--target=${HOST_ABI}`, "Exe", "AcmeSite.Build"]);
  Deno.removeSync(box.path("src"), { recursive: true });
  const program = box.path(`target/${names(box.path("target"))[0]}`);
  const homes = {
    two: `HOME=${box.path("me")}`,
    three: `HOME=${box.path("note.txt")}`,
    four: "A=",
  };
  for (const [folder, home] of Object.entries(homes)) {
    const alone = ["env", "-i", home, `TMPDIR=${box.env.TMPDIR}`, program];
    const { code, stderr } = await box.exec([...alone, folder, "note.txt"]);
    assertEquals(code, 0, stderr);
    assertEquals(names(box.path(folder)), ["note.html", "style.css"]);
    assertEquals(box.read(`${folder}/note.html`), page);
  }
  assert(names(box.path("me/.cache/dkcoder/assets"))[0].startsWith("AcmeSite_Std-"));
  assertEquals(names(box.env.TMPDIR), []);
});
