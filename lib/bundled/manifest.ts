// A remote import cannot list a folder, so each bundled library names its files. A library is
// loaded only when a script reaches it.

import type { Bundle, Substitute } from "./bundle.ts";

async function namesOnly(file: Promise<{ default: string }>): Promise<{ default: Bundle }> {
  return { default: { "lib__.ml": (await file).default } };
}

/**
 * The bundled libraries by id. Each `module Name = Path` in a library's `lib__.ml` is a member
 * that is only another name for `Path`.
 */
export const BUNDLES: Readonly<Record<string, () => Promise<{ default: Bundle }>>> = {
  DkCoder_Std: () => import("./DkCoder_Std/files.ts"),
  DkCompat_V413: () => import("./DkCompat_V413/files.ts"),
  DkCompat_V5: () => import("./DkCompat_V5/files.ts"),
  DkCurl_Std: () => import("./DkCurl_Std/files.ts"),
  DkFs_C99: () => import("./DkFs_C99/files.ts"),
  DkImplicit_Std: () => import("./DkImplicit_Std/files.ts"),
  DkNet_Std: () => import("./DkNet_Std/files.ts"),
  DkRuntime_Std: () => import("./DkRuntime_Std/files.ts"),
  Tr1Bogue_Std: () => namesOnly(import("./Tr1Bogue_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Bos_Std: () => import("./Tr1Bos_Std/files.ts"),
  Tr1Capnp_Std: () => namesOnly(import("./Tr1Capnp_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Cmdliner_Std: () =>
    namesOnly(import("./Tr1Cmdliner_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Fpath_Cmdliner: () => import("./Tr1Fpath_Cmdliner/files.ts"),
  Tr1Fpath_Std: () => namesOnly(import("./Tr1Fpath_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Http_Std: () => namesOnly(import("./Tr1Http_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Json_Std: () => namesOnly(import("./Tr1Json_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Json_Yojson2: () =>
    namesOnly(import("./Tr1Json_Yojson2/lib__.ml", { with: { type: "text" } })),
  Tr1Logs_Clap: () => namesOnly(import("./Tr1Logs_Clap/lib__.ml", { with: { type: "text" } })),
  Tr1Logs_Lwt: () => namesOnly(import("./Tr1Logs_Lwt/lib__.ml", { with: { type: "text" } })),
  Tr1Logs_Std: () => namesOnly(import("./Tr1Logs_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Logs_Term: () => import("./Tr1Logs_Term/files.ts"),
  Tr1Qrc_Std: () => namesOnly(import("./Tr1Qrc_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Routes_Std: () => namesOnly(import("./Tr1Routes_Std/lib__.ml", { with: { type: "text" } })),
  Tr1SQLite3_Std: () => namesOnly(import("./Tr1SQLite3_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Stdlib_V414Base: () =>
    namesOnly(import("./Tr1Stdlib_V414Base/lib__.ml", { with: { type: "text" } })),
  Tr1Stdlib_V414CRuntime: () =>
    namesOnly(import("./Tr1Stdlib_V414CRuntime/lib__.ml", { with: { type: "text" } })),
  Tr1Stdlib_V414Extras: () => import("./Tr1Stdlib_V414Extras/files.ts"),
  Tr1Stdlib_V414Io: () => import("./Tr1Stdlib_V414Io/files.ts"),
  Tr1String_Ext: () => namesOnly(import("./Tr1String_Ext/lib__.ml", { with: { type: "text" } })),
  Tr1Tar_LwtUnix: () => namesOnly(import("./Tr1Tar_LwtUnix/lib__.ml", { with: { type: "text" } })),
  Tr1Tar_Std: () => namesOnly(import("./Tr1Tar_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Tar_Unix: () => namesOnly(import("./Tr1Tar_Unix/lib__.ml", { with: { type: "text" } })),
  Tr1Tezt_C: () => namesOnly(import("./Tr1Tezt_C/lib__.ml", { with: { type: "text" } })),
  Tr1Tezt_Core: () => namesOnly(import("./Tr1Tezt_Core/lib__.ml", { with: { type: "text" } })),
  Tr1TinyHttpd_Std: () =>
    namesOnly(import("./Tr1TinyHttpd_Std/lib__.ml", { with: { type: "text" } })),
  Tr1Uri_Std: () => namesOnly(import("./Tr1Uri_Std/lib__.ml", { with: { type: "text" } })),
};

const UTF_READERS = ["8", "16be", "16le"].flatMap((form) => [
  `get_utf_${form}_uchar`,
  `is_valid_utf_${form}`,
]);
const UTF = [...UTF_READERS, "set_utf_8_uchar", "set_utf_16be_uchar", "set_utf_16le_uchar"];
const CASES = ["lowercase", "uppercase", "capitalize", "uncapitalize"];

function words(text: string): string[] {
  return text.split(/\s+/);
}

function on413(module: string, members?: string[]): Substitute {
  return { module, by: `DkCompat_V413.${module}`, versions: ["4.13", "4.14"], members };
}

function on5(module: string, members?: string[]): Substitute {
  return { module, by: `DkCompat_V5.${module}`, versions: ["5.0", "6.0"], members };
}

/** What gives every supported compiler the standard library of OCaml 4.14. */
export const SUBSTITUTES: readonly Substitute[] = [
  on413("In_channel"),
  on413("Out_channel"),
  on413("Bytes", UTF),
  on413("BytesLabels", UTF),
  on413("String", UTF_READERS),
  on413("StringLabels", UTF_READERS),
  on413("StdLabels", UTF),
  on413(
    "Uchar",
    words(`utf_decode utf_decode_invalid utf_decode_is_valid utf_decode_length utf_decode_uchar
      utf_8_byte_length utf_16_byte_length`),
  ),
  on413(
    "Seq",
    words(`Forced_twice compare cycle drop drop_while equal exists exists2 find find_map fold_left2
      fold_lefti for_all for_all2 forever group init interleave ints is_empty iter2 iterate iteri
      length map2 map_product mapi memoize of_dispenser once partition partition_map product repeat
      scan sorted_merge split take take_while to_dispenser transpose uncons unzip zip`),
  ),
  on413("Random", ["bits32", "bits64", "nativebits"]),
  on413(
    "Sys",
    words("development_version extra_info extra_prefix ocaml_release ocaml_release_info"),
  ),
  on413("Ephemeron", ["make", "query", "Bucket"]),
  { ...on5("Stream"), unlessInstalled: "camlp-streams" },
  { ...on5("Genlex"), unlessInstalled: "camlp-streams" },
  on5("Pervasives"),
  on5("Bytes", CASES),
  on5("Char", ["lowercase", "uppercase"]),
  on5("String", CASES),
];
