import type { AnalysisHost } from "../../lib/analysis/host.ts";
import { SourceReader } from "../../lib/analysis/source_reader.ts";
import { FileHashes } from "../../lib/base/file_hashes.ts";
import { Memo } from "../../lib/base/memo.ts";
import { Witness } from "../../lib/base/witness.ts";
import { openToolchain } from "../../lib/toolchain/open_toolchain.ts";
import type { Box } from "../support/box.ts";
import { requestFor } from "../support/packages.ts";

/** Gives a maker of hosts for a box whose sources need nothing installed, generated or inferred. */
export async function hostsFor(box: Box) {
  const toolchain = await openToolchain(requestFor(box));
  const refuse = () => Promise.reject(new Error("The test needs nothing installed or generated"));
  const hashes = new FileHashes(new Memo(`${box.home}/hashes`, ""));
  const outlines = new Memo(`${box.home}/outlines`, "");
  return (more = {}, witness = new Witness()): AnalysisHost => ({
    request: () => ({
      toolchain,
      witness,
      reader: new SourceReader({ witness, hashes, outlines, watched: new Set(), generate: refuse }),
      them: { has: () => false, ids: () => [], fetch: refuse, declare: refuse },
      projectDir: box.dir,
      youDirs: [box.path("src")],
      packages: [],
      debug: false,
      infer: () => Promise.resolve(undefined),
      ...more,
    }),
    install: refuse,
    openRewriter: refuse,
  });
}
