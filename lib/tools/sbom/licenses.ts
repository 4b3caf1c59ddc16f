// A wrong licence in a bill of materials is worse than none, so only unambiguous evidence counts.

import { listIfExists, readTextIfExists } from "../../base/files.ts";
import { join } from "../../base/path.ts";

const LICENSE_FILE = /^(LICEN[CS]E|COPYING)(\.(md|txt))?$/i;

const GNU = ["GPL-2.0", "GPL-3.0", "LGPL-2.0", "LGPL-2.1", "LGPL-3.0", "AGPL-3.0"];
const SPDX_IDS = new Set([
  ...["0BSD", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause", "BSL-1.0", "CC0-1.0", "CECILL-B"],
  ...["CECILL-C", "EPL-2.0", "EUPL-1.2", "ISC", "MIT", "MIT-0", "MPL-2.0", "OSL-3.0"],
  ...["Unlicense", "WTFPL", "Zlib"],
  ...GNU.flatMap((id) => [`${id}-only`, `${id}-or-later`]),
]);
const SPDX_EXCEPTIONS = ["OCaml-LGPL-linking-exception", "LLVM-exception"];

/**
 * Phrases that identify a licence's text. The GNU licences are left out, since their texts do not
 * tell "only" from "or later".
 */
const TEXTS: [id: string, phrase: RegExp][] = [
  ["Apache-2.0", /^apache license,? version 2\.0/],
  ["MPL-2.0", /^mozilla public license,? version 2\.0/],
  ["MIT", /permission is hereby granted, free of charge.* shall be included in all copies/],
  ["ISC", /distribute this software for any purpose with or without fee is hereby granted, prov/],
  ["BSD-3-Clause", /^(?!.*advertising).*in source and binary forms.* to endorse or promote/],
  [
    "BSD-2-Clause",
    /^(?!.*(advertising|endorse)).*in source and binary forms.* in binary form must/,
  ],
  ["Unlicense", /this is free and unencumbered software released into the public domain/],
];

/** Tells whether `text` is an SPDX expression, without brackets, of licences that dk knows. */
export function isSpdxExpression(text: string): boolean {
  return text.split(/ (?:AND|OR) /).every((term) => {
    const [id = "", exception, ...rest] = term.split(" WITH ");
    return SPDX_IDS.has(id) && rest.length === 0 &&
      (exception === undefined || SPDX_EXCEPTIONS.includes(exception));
  });
}

function fromOpamFile(text: string): string | undefined {
  const field = /^license:\s*("[^"]*"|\[[^\]]*\])/m.exec(text)?.[1] ?? "";
  const names = [...field.matchAll(/"([^"]+)"/g)].map(([, name]) => name!);
  if (names.length <= 1) return names[0];
  return names.join(names.some((name) => name.includes(" OR ")) ? "; " : " AND ");
}

function fromLicenseFile(text: string): string | undefined {
  const tagged = /SPDX-License-Identifier:[ \t]*([\w.+() -]*[\w+)])/.exec(text)?.[1];
  if (tagged) return tagged;
  const words = text.slice(0, 1 << 16).toLowerCase().replace(/[\s#*=]+/g, " ").trim();
  if (/^gnu |general public license as published/.test(words)) return;
  const matches = TEXTS.filter(([, phrase]) => phrase.test(words));
  return matches.length === 1 ? matches[0]![0] : undefined;
}

/**
 * The licence stated in the first of `folders` that has opam or licence files. opam files take
 * precedence, and there is no result if the files disagree.
 */
export function findLicense(folders: readonly string[]): string | undefined {
  for (const folder of folders) {
    if (Deno.permissions.querySync({ name: "read", path: folder }).state !== "granted") continue;
    const stated = listIfExists(folder).flatMap(({ name, isFile }) => {
      const read = /^(.*\.)?opam$/.test(name)
        ? fromOpamFile
        : LICENSE_FILE.test(name) && fromLicenseFile;
      return isFile && read ? [[name, read(readTextIfExists(join(folder, name)) ?? "")]] : [];
    });
    const declared = stated.filter(([name, license]) => name!.endsWith("opam") && license);
    const licenses = new Set((declared.length > 0 ? declared : stated).map(([, id]) => id));
    licenses.delete(undefined);
    if (stated.length > 0) return licenses.size === 1 ? [...licenses][0] : undefined;
  }
}
