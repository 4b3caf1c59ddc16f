import type { Box } from "./box.ts";
import { tarGz } from "./make_archive.ts";

export const MAPS = tarGz({
  "maps/AcmeMaps_Std/Route.ml": "let km = Unix.getpid ()",
  "maps/maps.opam": 'opam-version: "2.0"\nlicense: "MIT"\n',
});

/** Writes a project into `folder` with a library of each origin, and one that stands apart. */
export async function writeSbomProject(box: Box, folder: string) {
  box.write({
    "maps-1.2.3.tar.gz": MAPS,
    "geo/AcmeGeo_Std/Unit.ml": "let factor = 2",
    "geo/LICENSE": "SPDX-License-Identifier: Do as you please\n",
    [`${folder}/LICENSE`]: "SPDX-License-Identifier: MIT OR Apache-2.0\n",
    [`${folder}/src/AcmeTrip_Std/Main.ml`]:
      "let _ = AcmeMaps_Std.Route.km, Tr1Stdlib_V414Io.StdIo.print_string",
    [`${folder}/src/AcmeApart_Std/Other.ml`]: "let _ = Str.quote, AcmeGeo_Std.Unit.factor",
    [`${folder}/dkproject.jsonc`]: JSON.stringify({
      libraries: {
        AcmeMaps_Std: { url: `file://${box.path("maps-1.2.3.tar.gz")}` },
        AcmeGeo_Std: { git: `file://${box.path("geo")}`, rev: "main" },
      },
    }),
  });
  const commit = "git -c user.name=test -c user.email=test@example.invalid commit -qm Start";
  await box.exec(["sh", "-c", `git init -qb main && git add . && ${commit}`], { cwd: "geo" });
}
