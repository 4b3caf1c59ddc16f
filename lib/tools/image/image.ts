import { UsageError } from "../../base/errors.ts";
import { HOST_ABI } from "../../base/host.ts";
import { log } from "../../base/log.ts";
import { join } from "../../base/path.ts";
import { ociArchive } from "../../shipping/image/oci_archive.ts";
import {
  IMAGE_ARCHITECTURES,
  parseReference,
  programImage,
  systemLayer,
} from "../../shipping/image/program_image.ts";
import { sharedLibrariesLayer } from "../../shipping/image/shared_libraries.ts";
import type { BuildMode } from "../../shipping/program.ts";
import { checkOutputPath, publish } from "../../shipping/publish.ts";
import { checkOneTarget, chooseTargets } from "../../shipping/targets.ts";
import type { Settings } from "../../workspace/settings.ts";
import { Shipment } from "../../workspace/shipment/shipment.ts";
import { openWorkspace } from "../../workspace/workspace.ts";

/** What Image takes beside the shared settings. */
export interface ImageSettings {
  optimize: BuildMode;
  /** ABI names, or `all`; empty if none was given. */
  targets: string[];
  /** The file to write, in place of one in `target/`. */
  output?: string;
  /** The image's name, perhaps with a tag. */
  name?: string;
}

function targetsOf(names: readonly string[]): string[] {
  const possible = Object.keys(IMAGE_ARCHITECTURES);
  if (names.length === 0) return [HOST_ABI.replace(/^[a-z]+/, "linux")];
  const chosen = names.flatMap((name) => name === "all" ? possible : chooseTargets([name]));
  const other = chosen.find((abi) => !possible.includes(abi));
  if (!other) return [...new Set(chosen)];
  throw new UsageError(`There are no images for ${other}`, {
    hint: `The targets of Image are all, ${possible.join(", ")}`,
  });
}

/** The script's name, with what an image's name cannot hold turned into hyphens. */
function defaultName(name: string): string {
  const words = name.toLowerCase().match(/[a-z0-9]+(_[a-z0-9]+)*/g);
  return words?.join("-") ?? "script";
}

/** Writes a script as a container image for each target. */
export async function run(settings: Settings, own: ImageSettings): Promise<number> {
  const abis = targetsOf(own.targets), { output } = own, { projectDir, pwd } = settings;
  const named = own.name === undefined ? undefined : parseReference(own.name);
  if (output) checkOneTarget(abis);
  if (output) checkOutputPath(output, { option: "--output", entry: settings.entry });
  await using workspace = await openWorkspace(settings);
  await using shipment = new Shipment(workspace, own.optimize);
  const reference = named ?? parseReference(defaultName(await shipment.name()));
  for (const abi of abis) {
    const { content: program, needs, toolchain } = await shipment.forContainer(abi);
    const below = [await systemLayer(workspace.toolchainRequest)];
    if (toolchain && needs?.libraries[0]) {
      log.info(`The program cannot be static, so the image gets ${needs.libraries.join(", ")}`);
      below.push(await sharedLibrariesLayer(needs.libraries, { toolchain, abi }));
    }
    const content = await ociArchive(programImage(program, { reference, abi, below }));
    const to = output ?? join(projectDir, "target", `${shipment.id}-${abi}.tar`);
    publish({ content, to, about: `the image ${reference.repository}:${reference.tag}` }, pwd);
  }
  await workspace.save();
  return 0;
}
