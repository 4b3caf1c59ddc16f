// Dune infers a file's dependencies from the module names in its text, and chooses the link order
// itself. So each exported file names exactly its dependencies, plus the module that must run
// before it.

import { Buffer } from "node:buffer";
import { type Source, sourcesOf, type Unit } from "../analysis/analysis.ts";
import { renderBindings } from "../analysis/bindings.ts";
import { footerOf, headerOf } from "../build/header.ts";
import { DkError } from "../base/errors.ts";
import { sha256 } from "../base/hash.ts";
import type { LinkPlan } from "../build/link_plan.ts";
import { LOOSE_LIBRARY } from "../ids/library_id.ts";
import { renameInScope } from "./rename_in_scope.ts";

/** A library of aliases, through which a file can alias a module without depending on it. */
export const NAMES_UNIT = "Dk_names";

/** The module that holds the plan's prelude. */
export const PRELUDE_UNIT = "Dk_prelude";

const FIXED_LENGTH = 32;

/** The link order, adjusted because Dune also puts a module after those its interface uses. */
function duneOrder(units: readonly Unit[]): Unit[] {
  const order = new Set<Unit>(), open: Unit[] = [];
  function visit(unit: Unit): void {
    if (order.has(unit)) return;
    if (open.includes(unit)) {
      const ids = open.slice(open.indexOf(unit)).map(({ id }) => id);
      throw new DkError(`Dune cannot build ${ids.join(" and ")}, which need each other`, {
        hint: "Unlike dk, Dune 3 refuses a cycle even if it goes through an .mli. " +
          "Move what they share into a module of its own",
      });
    }
    open.push(unit);
    for (const { uses } of sourcesOf(unit)) for (const edge of uses) visit(edge.unit);
    order.add(open.pop()!);
  }
  units.forEach(visit);
  return [...order];
}

/** The units of a link plan as modules of one Dune executable. */
export class DuneModules {
  readonly units: readonly Unit[];
  /** The module that runs last. */
  readonly last: string;
  /** The modules that some file refers to through {@linkcode NAMES_UNIT}. */
  readonly merelyNamed: Set<string> = new Set();
  readonly #fixedLength: boolean;
  readonly #byName: Map<string, Unit>;
  readonly #runsAfter: Map<Unit, string> = new Map();

  /** @throws {DkError} If modules form a cycle that only dk accepts. */
  constructor({ runtime, units }: LinkPlan, { fixedLength }: { fixedLength: boolean }) {
    this.units = duneOrder([runtime, ...units]);
    this.#fixedLength = fixedLength;
    this.#byName = new Map(this.units.map((unit) => [unit.name, unit]));
    this.last = PRELUDE_UNIT;
    for (const unit of this.units) {
      if (unit === runtime || !unit.implementation || unit.implementation.isAliases) continue;
      this.#runsAfter.set(unit, this.last);
      this.last = this.nameOf(unit);
    }
  }

  /** A unit's module name in the export. A name that a script could write is never shortened. */
  nameOf({ id, name }: Unit): string {
    if (!this.#fixedLength || name.length <= FIXED_LENGTH || !name.includes("__")) return name;
    const simple = id.split(".").at(-1)!.replace(/^./, (first) => first.toUpperCase());
    return `${simple.slice(0, FIXED_LENGTH - 11)}_${sha256(id).slice(0, 10)}`;
  }

  /** The exported text of one of a unit's sources. `ocaml` is its body, without dk's header. */
  textOf(unit: Unit, source: Source, ocaml: Uint8Array): Uint8Array {
    const needed = new Set(source.uses.map((edge) => edge.unit)), named = new Set<string>();
    const rename = (name: string): string => {
      const target = this.#byName.get(name);
      if (!target) return name;
      const renamed = this.nameOf(target);
      (needed.has(target) ? named : this.merelyNamed).add(renamed);
      return needed.has(target) ? renamed : `${NAMES_UNIT}.${renamed}`;
    };
    const isInterface = source === unit.interface;
    const scope = source.scope && renameInScope(source.scope, rename);
    const header = headerOf(unit, { ...source, scope }, isInterface);
    const body = source.isAliases ? Buffer.from(renderBindings(source.bindings!, rename)) : ocaml;

    const mention = (name: string, why: string): string => {
      if (named.has(name)) return "";
      named.add(name);
      const item = isInterface
        ? `module Needed__ := ${name}`
        : `open! struct module _ = ${name} end`;
      return `${item} (* ${why} *)\n`;
    };
    const before = isInterface ? undefined : this.#runsAfter.get(unit);
    const mentions = [
      before ? mention(before, "runs first") : "",
      ...[...needed].filter(({ library, name }) => library !== LOOSE_LIBRARY || name.includes("__"))
        .map((used) => mention(this.nameOf(used), "is needed")),
    ];
    return Buffer.concat([
      Buffer.from(mentions.join("") + header),
      body,
      Buffer.from(footerOf(unit, source)),
    ]);
  }
}
