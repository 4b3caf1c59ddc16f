import { sha256 } from "../base/hash.ts";
import { type Analysis, type Source, sourcesOf, type Unit } from "./analysis.ts";
import { ENTRY_NAME_ID, entryNameText } from "./resolve/implicit_modules.ts";

/** `roots` and their transitive dependencies. */
function reachedFrom(roots: readonly Unit[]): Set<Unit> {
  const reached = new Set(roots);
  for (const unit of reached) {
    for (const { uses } of sourcesOf(unit)) for (const edge of uses) reached.add(edge.unit);
  }
  return reached;
}

/** Orders units as an analysis of `entry` alone would: each after its dependencies. */
function initOrder(entry: Unit, others: readonly Unit[]): Unit[] {
  const order = new Set<Unit>(), seen = new Set<Source>();
  const mainOf = (unit: Unit): Source => (unit.implementation ?? unit.interface)!;
  function needsOf(unit: Unit, source: Source): [Unit, Source][] {
    const isInterface = source === unit.interface;
    const needs = source.uses.map(({ unit: used }): [Unit, Source] => [
      used,
      isInterface && used.interface || mainOf(used),
    ]);
    return !isInterface && unit.interface ? [...needs, [unit, unit.interface]] : needs;
  }
  const roots = [...others, entry].map((unit): [Unit, Source] => [unit, mainOf(unit)]);
  const stack: { place?: [Unit, Source]; needs: [Unit, Source][] }[] = [
    { needs: [...needsOf(entry, mainOf(entry)), ...roots].reverse() },
  ];
  for (let top; (top = stack.at(-1));) {
    const next = top.needs.pop();
    if (!next) {
      const { place } = stack.pop()!;
      if (place && place[1] === mainOf(place[0])) order.add(place[0]);
    } else if (!seen.has(next[1])) {
      seen.add(next[1]);
      stack.push({ place: next, needs: needsOf(...next).reverse() });
    }
  }
  return [...order];
}

/** Copies the `Tr1EntryName` unit so that it names `entry`, and copies all its dependents. */
function renameEntry(units: readonly Unit[], entry: Unit): Map<Unit, Unit> {
  const copies = new Map<Unit, { -readonly [K in keyof Unit]: Unit[K] }>();
  const named = units.find(({ id }) => id === ENTRY_NAME_ID);
  if (!named) return copies;
  const bytes = new TextEncoder().encode(entryNameText(entry.id)), hash = sha256(bytes);
  if (named.implementation!.hash === hash) return copies;
  const users = Map.groupBy(
    units.flatMap((user) =>
      sourcesOf(user).flatMap(({ uses }) => uses.map(({ unit }) => ({ user, unit })))
    ),
    ({ unit }) => unit,
  );
  const text = { hash, size: bytes.length, body: () => bytes };
  copies.set(named, { ...named, implementation: { ...named.implementation!, ...text } });
  for (const unit of copies.keys()) {
    for (const { user } of users.get(unit) ?? []) {
      if (!copies.has(user)) copies.set(user, { ...user });
    }
  }
  const redirect = (source: Source): Source => ({
    ...source,
    uses: source.uses.map(({ unit, line }) => ({ unit: copies.get(unit) ?? unit, line })),
    asScript: source.asScript && (() => redirect(source.asScript!())),
  });
  for (const copy of copies.values()) {
    copy.implementation &&= redirect(copy.implementation);
    copy.interface &&= redirect(copy.interface);
  }
  return copies;
}

/**
 * Narrows an analysis to the program of one unit: that unit and its dependencies, in the program's
 * own order of initialisation.
 *
 * The units are the same objects, so that one builder compiles each once for all programs. Only the
 * dependents of `Tr1EntryName` are copies, since that module differs from program to program. The
 * entry may be such a copy, so callers must take it from the result.
 */
export function partOf(analysis: Analysis, entry: Unit): Analysis {
  if (analysis.entries.length === 1 && analysis.entries[0] === entry) return analysis;
  const { runtime, toolchain } = analysis, reached = reachedFrom([entry]);
  const others = analysis.units.filter((unit) => reached.has(unit) && unit !== entry);
  const ordered = initOrder(entry, others).filter((unit) => unit !== runtime);
  const copies = renameEntry(ordered, entry);
  const needed = new Set(
    [...reached].flatMap(sourcesOf).flatMap(({ packages }) => [...packages.keys()]),
  );
  const libraries = new Set([runtime, ...ordered].map(({ library }) => library));
  return {
    ...analysis,
    entries: [copies.get(entry) ?? entry],
    units: ordered.map((unit) => copies.get(unit) ?? unit),
    packages: needed.size > 0 ? toolchain.packages.closure(needed) : [],
    libraries: analysis.libraries.filter(({ id }) => libraries.has(id)),
  };
}
