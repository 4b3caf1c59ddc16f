import { assertEquals } from "@std/assert";
import { condaActivation } from "../../lib/toolchain/conda_activation.ts";
import { sourcesOfRelease } from "../../lib/toolchain/providers/apt_sources.ts";
import { otherReleases, releaseNamed } from "../../lib/toolchain/providers/releases.ts";
import { sourceOfSystem } from "../../lib/toolchain/sources.ts";
import { story } from "../support/box.ts";

const change = (own, codename) => ({ own, release: releaseNamed(codename), type: "deb" });

Deno.test("a system is known by the release that it derives from", () => {
  const systems = [
    "ID=debian\nVERSION_CODENAME=bookworm",
    "ID=linuxmint\nVERSION_CODENAME=wilma\nUBUNTU_CODENAME=noble",
    'ID="kali"\nVERSION_CODENAME=kali-rolling',
  ];
  assertEquals(systems.map(sourceOfSystem), ["debian:bookworm", "ubuntu:noble", "apt"]);
});

Deno.test("only a stable release with a newer OCaml is better than the machine's own", () => {
  const names = (own) =>
    Object.values(otherReleases(own)).map((list) => list.map(({ codename }) => codename));
  assertEquals(names("debian:bookworm"), [["trixie"], ["forky"]]);
  assertEquals(names("debian:trixie"), [[], ["forky", "bookworm"]]);
  assertEquals(names("ubuntu:noble"), [["resolute"], ["jammy"]]);
  assertEquals(names("ubuntu:questing"), [[], ["resolute", "noble", "jammy"]]);
  assertEquals(names("apt"), [[], []]);
});

Deno.test("one-line sources keep their mirror and key, and lose other vendors", () => {
  const text = `# deb http://old.test/debian bookworm main
deb [arch=amd64 signed-by=/k.gpg] http://mirror.test/debian stable main contrib # ours
deb http://mirror.test/security bookworm-security main
deb http://mirror.test/debian bookworm-backports main
deb-src http://mirror.test/debian bookworm main
deb https://vendor.test/linux bookworm stable`;
  const main = (name) => `deb [signed-by=/k.gpg] http://mirror.test/debian ${name} main\n`;
  const file = { text, extension: ".list" };
  assertEquals(
    sourcesOfRelease(file, change("bookworm", "trixie")),
    `${main("trixie")}deb http://mirror.test/security trixie-security main\n`,
  );
  assertEquals(sourcesOfRelease(file, change("bookworm", "forky")), main("forky"));
});

Deno.test("a stanza keeps a key that spans lines, and gains Ubuntu's universe", () => {
  const kept = "URIs: http://mirror.test/ubuntu\nSigned-By:\n -----BEGIN\n .\n KEY\n";
  const text = `Types: deb deb-src\n# A remark\nSuites: noble noble-updates noble-backports
Components: main restricted\nArchitectures: amd64 i386\n${kept}
Types: deb\nURIs: https://vendor.test\nSuites: nodistro\nComponents: main\n`;
  assertEquals(
    sourcesOfRelease({ text, extension: ".sources" }, change("noble", "resolute")),
    `Types: deb\nSuites: resolute resolute-updates\nComponents: main universe\n${kept}\n`,
  );
});

story("conda's variables are found in the layout that it has on Windows", {
  "env/conda-meta/history": "",
  "env/Library/lib/ocaml/stdlib.cma": "",
  "env/etc/conda/activate.d/ocaml_activate.bat":
    '@if defined CC (@set "CONDA_OCAML_CC=%CC%") else (@set "CONDA_OCAML_CC=gcc.exe")\r\n',
}, (box) => {
  assertEquals(condaActivation(box.path("env/Library")), {
    CONDA_PREFIX: box.path("env"),
    OCAML_PREFIX: box.path("env/Library"),
    OCAMLLIB: box.path("env/Library/lib/ocaml"),
    CONDA_OCAML_CC: "gcc.exe",
  });
  assertEquals(condaActivation(box.dir), {});
});
