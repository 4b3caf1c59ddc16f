// Writes dk's index of Debian's OCaml libraries: deno run -A scripts/make_package_index.ts
//
// It needs a Debian machine, whose mirror it asks through apt for the lists of each release. No
// package is downloaded. Where apt cannot get a release's Contents list, each of its packages is
// taken to hold the files that it holds in the release with the closest version.

import { TextLineStream } from "@std/streams";
import { DkError } from "../lib/base/errors.ts";
import { listIfExists, removeIfExists } from "../lib/base/files.ts";
import { log } from "../lib/base/log.ts";
import { capture } from "../lib/base/process.ts";
import { librariesModule, type Release, rewritersModule } from "./package_index_tables.ts";

/** Oldest first. */
const RELEASES = ["bookworm", "trixie", "forky"];
const KEYRING = "/usr/share/keyrings/debian-archive-keyring.gpg";
const OCAML_FILE = /^usr\/lib\/(?:[^/]+\/)?ocaml\/(?:\d[\d.]*\/)?(\S+)\s+(\S+)$/;

const CONFIG = `#clear APT::Update::Post-Invoke;
#clear APT::Update::Post-Invoke-Success;
Acquire::Languages "none";
Debug::NoLocking "true";
`;
const CONTENTS_CONFIG = `Acquire::IndexTargets::deb::Contents-deb {
  MetaKey "$(COMPONENT)/Contents-$(ARCHITECTURE)";
  ShortDescription "Contents";
  Description "$(RELEASE) Contents";
  KeepCompressed "true";
};
`;

async function machinesMirror(): Promise<string> {
  const own = /^VERSION_CODENAME="?(\w+)/m.exec(Deno.readTextFileSync("/etc/os-release"))?.[1];
  const args = ["indextargets", "--no-release-info", "--format", "$(REPO_URI)", `Release: ${own}`];
  const [mirror] = (await capture({ program: "apt-get", args })).stdout.split("\n");
  if (mirror) return mirror;
  throw new DkError(`apt has no source for ${own}`, { hint: "Run this script on Debian" });
}

/** Fetches the lists of the sources in `dir`, and tells whether apt accepted them all. */
async function update(dir: string, config: string): Promise<boolean> {
  Deno.writeTextFileSync(`${dir}/apt.conf`, config);
  const settings = [
    `Dir::Etc::SourceList=${dir}/sources.list`,
    "Dir::Etc::SourceParts=/dev/null",
    `Dir::State::Lists=${dir}/lists`,
    `Dir::Cache=${dir}`,
  ].flatMap((setting) => ["-o", setting]);
  const args = ["-q", "-c", `${dir}/apt.conf`, ...settings, "update", "--error-on=any"];
  const { success, stderr } = await capture({ program: "apt-get", args });
  if (!success) log.warn(stderr.split("\n").find((line) => line.startsWith("E:")) ?? stderr);
  return success;
}

async function* linesOfLists(dir: string, kind: string): AsyncGenerator<string> {
  for (const { name } of listIfExists(`${dir}/lists`)) {
    if (!name.includes(kind)) continue;
    const args = ["cat-file", `${dir}/lists/${name}`];
    const { stdout } = new Deno.Command("/usr/lib/apt/apt-helper", { args, stdout: "piped" })
      .spawn();
    yield* stdout.pipeThrough(new TextDecoderStream()).pipeThrough(new TextLineStream());
  }
}

async function readRelease(name: string, mirror: string): Promise<Release> {
  const dir = Deno.makeTempDirSync();
  try {
    Deno.chmodSync(dir, 0o755);
    Deno.mkdirSync(`${dir}/lists/partial`, { recursive: true });
    const source = `deb [arch=amd64 signed-by=${KEYRING}] ${mirror} ${name} main\n`;
    Deno.writeTextFileSync(`${dir}/sources.list`, source);
    const hasContents = await update(dir, CONFIG + CONTENTS_CONFIG);
    if (!hasContents && !await update(dir, CONFIG)) {
      throw new DkError(`Cannot fetch the list of packages of ${name}`);
    }
    const versions = new Map<string, string>(), sources = new Map<string, string>();
    let current = "";
    for await (const line of linesOfLists(dir, "_Packages")) {
      if (line.startsWith("Package: ")) current = line.slice(9);
      if (line.startsWith("Source: ")) sources.set(current, line.split(" ")[1]!);
      if (line.startsWith("Version: ")) versions.set(current, line.slice(9));
    }
    if (!hasContents) return { name, versions, sources };
    const files = new Map<string, string[]>();
    for await (const line of linesOfLists(dir, "_Contents")) {
      const [, path, owners] = OCAML_FILE.exec(line) ?? [];
      for (const owner of owners?.split(",") ?? []) {
        const deb = owner.slice(owner.lastIndexOf("/") + 1);
        (files.get(deb) ?? files.set(deb, []).get(deb)!).push(path!);
      }
    }
    return { name, versions, sources, files };
  } finally {
    removeIfExists(dir);
  }
}

const mirror = await machinesMirror();
const releases: Release[] = [];
for (const name of RELEASES) releases.push(await readRelease(name, mirror));
const folder = new URL("../lib/toolchain/findlib/generated/", import.meta.url);
Deno.mkdirSync(folder, { recursive: true });
Deno.writeTextFileSync(new URL("debian_libraries.ts", folder), librariesModule(releases));
Deno.writeTextFileSync(new URL("debian_rewriters.ts", folder), rewritersModule(releases));
