import type { Toolchain, ToolchainRequest } from "../../toolchain/toolchain.ts";
import { openLibcurl } from "../c_libraries/libcurl.ts";
import {
  compileInShares,
  type LibraryCompiler,
  uniqueSources,
} from "../c_libraries/library_compiler.ts";
import { CTools } from "./c_tools.ts";

const FLAGS = ["-w", "-Os", "-fPIE", "-D_GNU_SOURCE", "-ffunction-sections", "-fdata-sections"];

/** The path of a libcurl that needs only OpenSSL and zlib, built by the toolchain's C compiler. */
export async function openStaticLibcurl(
  toolchain: Toolchain,
  request: ToolchainRequest,
): Promise<string> {
  const tools = CTools.of(toolchain);
  const cc: LibraryCompiler = {
    platform: {
      name: toolchain.config.target!.replace(/-(pc|unknown)/, ""),
      system: "linux",
      bits: 64,
    },
    identity: `${await tools.identity()} ${await tools.glibcVersion()}`,
    lineTables: (folders) =>
      Object.entries(folders).map(([name, folder]) => `-ffile-prefix-map=${folder}=${name}`),
    async archive(archive, groups, { work, problem }) {
      const cwd = Deno.makeTempDirSync({ dir: work }), objects: string[] = [];
      for (const { files, flags } of groups) {
        const sources = uniqueSources(files, { cwd, first: objects.length });
        objects.push(...sources.map(({ object }) => object));
        const compile = (share: string[]): ReturnType<CTools["cc"]> =>
          tools.cc([...FLAGS, ...flags, "-c", ...share], cwd);
        await compileInShares(sources.map(({ source }) => source), compile, problem);
      }
      await tools.run(["ar", "rcsD", archive, ...objects], cwd);
    },
  };
  return (await openLibcurl({ cc, toolchain, request }, { openssl: true })).archive;
}
