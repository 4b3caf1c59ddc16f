import { DkError } from "../../base/errors.ts";
import { satisfies } from "../../base/versions.ts";
import { installPackages } from "../install_packages.ts";
import { installCondaPackages, unpackRelease } from "../install_tool.ts";
import { commandsFor } from "../providers/advice.ts";
import { Apt, hasApt } from "../providers/apt.ts";
import { permitDownload, Unavailable } from "../providers/client.ts";
import { findConda } from "../providers/conda_provider.ts";
import { otherReleases, type Release, releaseNamed } from "../providers/releases.ts";
import { addSystemPackages } from "../providers/system_packages.ts";
import { ownSource } from "../sources.ts";
import { upstreamVersion } from "../store/control_file.ts";
import type { Toolchain, ToolchainRequest } from "../toolchain.ts";
import { NeedsOtherCompiler } from "./needs_other_compiler.ts";
import type { KnownProgram } from "./program_table.ts";

/** A program to install. */
export interface ProgramOrder {
  name: string;
  known: KnownProgram;
  /** The constraint on the program's version. */
  constraint?: string;
  toolchain?: Toolchain;
  /** Whether opam may build it. */
  mayBuild: boolean;
  request: ToolchainRequest;
}

/** Where an installed program is: in a folder of its own, or among a toolchain's. */
export type InstalledProgram = { folder: string } | { toolchain: Toolchain };

type Step = () => Promise<InstalledProgram>;

/** The releases that may have a program, in order of preference. */
function releasesWith({ absentFrom = [] }: KnownProgram): Release[] {
  if (!hasApt()) return [];
  const { better, rest } = otherReleases(), own = releaseNamed(ownSource().split(":")[1] ?? "");
  return [...better, ...own ? [own] : [], ...rest].filter((r) => !absentFrom.includes(r.codename));
}

async function requireOffered(release: Release | undefined, order: ProgramOrder): Promise<void> {
  const { name, known: { debian: [deb = ""] }, constraint, request } = order;
  using apt = await Apt.open(request.dataHome, { release });
  const offered = (await apt.offered([deb])).get(deb),
    version = offered && upstreamVersion(offered);
  if (version && satisfies(version, constraint)) return;
  const source = release ? `${release.family}:${release.codename}` : ownSource();
  throw new Unavailable(`${source} has ${version ? `${name} ${version}` : `no ${name}`}`);
}

/** The step that adds a program to the compiler's own packages, if its release has it. */
function withCompiler(order: ProgramOrder): Step[] {
  const { known, toolchain, request } = order, codename = toolchain?.release;
  if (!toolchain || !codename || !hasApt() || known.absentFrom?.includes(codename)) return [];
  return [async () => {
    await requireOffered(toolchain.root ? releaseNamed(codename) : undefined, order);
    return { toolchain: await addSystemPackages(toolchain, known.debian, request) };
  }];
}

/** The steps that install a program independently of any compiler. */
function alone(order: ProgramOrder): Step[] {
  const { known, constraint, request } = order;
  const fromRelease = (release: Release): Step => async () => {
    await requireOffered(release, order);
    const names = known.debian.slice(0, 1);
    const { root } = await unpackRelease(
      { release: release.codename, names, isRunnable: true },
      request,
    );
    return { folder: `${root}/usr/bin` };
  };
  const fromConda: Step = async () => {
    const spec = `${known.conda}${constraint?.replace(/\s/g, "") ?? ""}`;
    const prefix = await installCondaPackages([spec], request);
    return { folder: `${prefix}${Deno.build.os === "windows" ? "/Library" : ""}/bin` };
  };
  return [
    ...releasesWith(known).map(fromRelease),
    ...known.conda && findConda() ? [fromConda] : [],
  ];
}

function built({ known, constraint, toolchain, mayBuild, request }: ProgramOrder): Step[] {
  if (!toolchain || !mayBuild) return [];
  const requirement = `${known.opam} ${constraint ?? ""}`.trim();
  return [async () => ({
    toolchain: await installPackages(toolchain, [requirement], request, { stay: true }),
  })];
}

/**
 * Installs a program from the first source that has it.
 *
 * @throws {NeedsOtherCompiler} If it is tied to a compiler, and available only for another one.
 * @throws {DkError} With the reason why each source failed.
 */
export async function installProgram(order: ProgramOrder): Promise<InstalledProgram> {
  const { name, known, constraint, toolchain, request } = order;
  const isTied = known.tie === "compiler";
  const steps = [...withCompiler(order), ...isTied ? [] : alone(order), ...built(order)];
  const failures: DkError[] = [];
  if (steps.length > 0) permitDownload(name, request);
  for (const step of steps) {
    try {
      return await step();
    } catch (error) {
      if (!(error instanceof DkError)) throw error;
      failures.push(error);
    }
  }
  const what = [name, constraint, isTied && `for OCaml ${toolchain?.version}`].filter(Boolean);
  const reasons = [...new Set(failures.map(({ message }) => message.replaceAll("\n", "\n  ")))];
  const message = `Cannot install ${what.join(" ")}:\n  ${
    reasons.join("\n  ") || "no provider on this machine has it built"
  }`;
  const output = [...new Set(failures.flatMap((failure) => failure.output ?? []))].join("\n");
  const hint = `Install it with: opam install ${known.opam} && eval $(opam env)\n` +
    `opam comes from: ${commandsFor().opam}`;
  const other = isTied && releasesWith(known).find((each) => each.codename !== toolchain?.release);
  if (!other) throw new DkError(message, { output, hint });
  throw new NeedsOtherCompiler(message, {
    output,
    hint: `OCaml ${other.ocaml} has it: set "ocaml": "${other.ocaml}" in dkproject.jsonc\n${hint}`,
    version: other.ocaml,
  });
}
