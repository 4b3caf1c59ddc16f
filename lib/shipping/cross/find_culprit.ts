// A linker names a symbol or nothing at all. The user needs the name of a module or package.

import { Buffer } from "node:buffer";
import { DkError } from "../../base/errors.ts";
import { displayName } from "../../build/display_name.ts";
import { stageLink } from "../../build/link_inputs.ts";
import type { Program } from "../program.ts";
import type { Platform } from "../targets.ts";

/** Tells whether `bytes` contain the string `text`. */
export function holds(bytes: Uint8Array, text: string): boolean {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).includes(text);
}

/** Names the first module or package whose bytecode files pass a test. */
export async function findCulprit(
  program: Program,
  test: (files: readonly string[], work: string) => Promise<boolean> | boolean,
): Promise<string> {
  const { units, packages } = program.plan, work = program.makeFolder();
  stageLink(program.inputs, work, { archivesOf: () => [] });
  for (const unit of units) {
    if (unit.implementation && await test([`${work}/${unit.name}.cmo`], work)) {
      return `The module ${displayName(unit)}`;
    }
  }
  for (const { name, archives: { bytecode } } of packages) {
    if (bytecode.length > 0 && await test(bytecode, work)) return `The package ${name}`;
  }
  return "The program";
}

/**
 * Turns the C linker's "undefined symbol" error into one that names the module or package at fault.
 */
export async function blameSymbol(
  { output = "" }: DkError,
  program: Program,
  platform: Platform,
): Promise<DkError | undefined> {
  const raw = /undefined symbol: (?:__declspec\(dllimport\) )?(\w+)/.exec(output)?.[1];
  if (!raw) return;
  const prefixed = platform.system === "darwin" || platform.name === "x86-windows-gnu";
  const symbol = prefixed ? raw.slice(1) : raw;
  const inStubs = /\b\d+-lib([\w.-]+)-stubs\.a/.exec(output)?.[1];
  const culprit = inStubs
    ? `The package ${inStubs}`
    : await findCulprit(program, (files) =>
      files.some((file) => holds(Deno.readFileSync(file), symbol)));
  return new DkError(`${culprit} needs the C function ${symbol}, which ${platform.name} lacks`);
}
