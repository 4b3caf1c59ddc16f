import type { Bundle } from "../bundle.ts";
import assets from "./Assets.ml" with { type: "text" };
import assetsInterface from "./Assets.mli" with { type: "text" };
import hostMachine from "./HostMachine.ml" with { type: "text" };
import version from "./Version.ml" with { type: "text" };

export default {
  "Assets.ml": assets,
  "Assets.mli": assetsInterface,
  "HostMachine.ml": hostMachine,
  "Version.ml": version,
} satisfies Bundle;
