// Which rewriter provides which extension (`%lwt`), deriver (`@deriving.show`) or format string
// (`!format`). A line here is a findlib name and its syntax. An extension also covers its dotted
// forms, as `%lwt` covers `%lwt.finally`. Where several rewriters have the same syntax, the first is
// the default.

import { nearest } from "../../base/nearest.ts";
import { REWRITERS as DEBIANS } from "./generated/debian_rewriters.ts";

/** The rewriters that are always inferred from a source's syntax. */
const COMMON = `
lwt_ppx %lwt
ppx_deriving.show @deriving.show %show
ppx_deriving.eq @deriving.eq %eq
ppx_deriving.ord @deriving.ord %ord
ppx_deriving.enum @deriving.enum
ppx_deriving.iter @deriving.iter
ppx_deriving.map @deriving.map
ppx_deriving.fold @deriving.fold
ppx_deriving.make @deriving.make
ppx_deriving.create @deriving.create
ppx_deriving_yojson @deriving.yojson @deriving.to_yojson @deriving.of_yojson %to_yojson %of_yojson
ppx_yojson_conv @deriving.yojson @deriving.yojson_of @deriving.of_yojson %yojson_of %of_yojson
ppx_yojson_conv @deriving.yojson_fields
ppx_sexp_conv @deriving.sexp @deriving.sexp_of @deriving.of_sexp %sexp_of %of_sexp
ppx_sexp_conv @deriving.sexp_poly @deriving.of_sexp_poly @deriving.sexp_grammar %sexp_grammar
ppx_compare @deriving.compare @deriving.equal %compare %equal %compare_local %equal_local
ppx_hash @deriving.hash @deriving.hash_fold %hash %hash_fold
ppx_fields_conv @deriving.fields
ppx_variants_conv @deriving.variants
ppx_bin_prot @deriving.bin_io @deriving.bin_read @deriving.bin_write @deriving.bin_shape
ppx_bin_prot @deriving.bin_type_class %bin_size %bin_write %bin_writer %bin_read %bin_reader
ppx_bin_prot %bin_type_class %bin_shape %bin_digest
ppx_enumerate @deriving.enumerate %all
ppx_here %here
ppx_let %bind %map %bind_open %map_open %bindn %mapn %bindl %mapl
ppx_string %string
ppx_custom_printf !format
ppx_optcomp %if %ifdef %ifndef %elif %else %endif %define %undef
ppxlib.metaquot %expr %pat %type %stri %sigi %str %sig
sedlex.ppx %sedlex
ppx_bitstring %bitstring
ppx_cstruct %cstruct %cenum
tyxml-ppx %html %svg
visitors.ppx @deriving.visitors
`;

/**
 * These rewriters, and the others in Debian's index, are not inferred if the source names a
 * rewriter that dk does not know, since that one may provide the same syntax.
 */
const OTHERS = `
lwt_ppx %finally
ppx_inline_test %test %test_unit %test_module
ppx_expect %expect_test %expect %expect_exact
ppx_assert %test_eq %test_result %test_pred
ppx_import %import
ppx_optcomp %import
ppx_globalize @deriving.globalize %globalize
ppx_stable_witness @deriving.stable_witness %stable_witness
ppx_stable @deriving.stable_record @deriving.stable_variant
ppx_string_conv @deriving.string @deriving.to_string @deriving.of_string
ppx_sexp_message %message %lazy_message
ppx_sexp_value %sexp %lazy_sexp
ppx_optional %optional
ppx_bench %bench %bench_fun %bench_module
ppx_csv_conv @deriving.csv
ppx_typerep_conv @deriving.typerep %typerep_of
base_quickcheck.ppx_quickcheck @deriving.quickcheck %quickcheck
ppxlib.traverse @deriving.traverse @deriving.traverse_map @deriving.traverse_iter
ppxlib.traverse @deriving.traverse_fold @deriving.traverse_fold_map @deriving.traverse_lift
ppxlib.traverse @deriving.traverse_map_with_context @deriving.traverse_lift_map_with_context
ppx_deriving_yaml @deriving.yaml @deriving.of_yaml @deriving.to_yaml
ppx_deriving_qcheck @deriving.qcheck @deriving.qcheck2
ppx_deriving_cmdliner @deriving.cmdliner
js_of_ocaml-ppx %js
js_of_ocaml-ppx_deriving_json @deriving.json @deriving.of_json @deriving.to_json
ppx_regexp %pcre
ppx_rapper %rapper
ppx_blob %blob
ppx_yojson %yojson
pgocaml_ppx %pgsql
`;

/**
 * Where rewriters share syntax, code that uses the library on the left gets the one on the right.
 */
const COMPANIONS: ReadonlyMap<string, string> = new Map([
  ["ppx_yojson_conv_lib", "ppx_yojson_conv"],
]);

/** Rewriters that only bundle others, and have no syntax of their own. */
const GATHERERS: readonly string[] = ["ppx_base", "ppx_deriving", "ppx_deriving.std", "ppx_jane"];

/** The rewriters for inline tests, which only `dk Test` keeps in the code. */
export const INLINE_TEST_REWRITERS: readonly string[] = ["ppx_inline_test", "ppx_expect"];

const DERIVER = "@deriving.";

interface Offer {
  rewriter: string;
  syntax: string;
  isCommon: boolean;
}

let cached: Offer[] | undefined;

function offersIn(text: string, isCommon: boolean): Offer[] {
  return text.trim().split("\n").flatMap((line) => {
    const [rewriter, ...all] = line.split(" ");
    return all.map((syntax) => ({ rewriter: rewriter!, syntax, isCommon }));
  });
}

function allOffers(): Offer[] {
  return cached ??= [...offersIn(COMMON, true), ...offersIn(OTHERS + DEBIANS.trim(), false)];
}

/** The findlib names of all the rewriters that dk knows. */
export function knownRewriters(): string[] {
  return [...GATHERERS, ...allOffers().map(({ rewriter }) => rewriter)];
}

function isKnown(name: string): boolean {
  return knownRewriters().includes(name);
}

function offersFor(item: string): Offer[] {
  const syntax = item.replace(/^%derive\./, DERIVER).replace(/^(%\w+)\..*/, "$1");
  return allOffers().filter((offer) => offer.syntax === syntax);
}

/** What helps to choose a source's rewriters, beside its syntax. */
export interface RewriterContext {
  /** The rewriters that the source or its project names explicitly. */
  named?: readonly string[];
  /** The packages whose modules the source uses. */
  packages?: Iterable<string>;
}

/**
 * The sorted findlib names of the rewriters for items such as `%lwt` and `@deriving.show`. Where
 * several provide an item, a rewriter that the source names or otherwise needs is preferred.
 */
export function rewritersFor(
  syntax: readonly string[],
  { named = [], packages = [] }: RewriterContext = {},
): string[] {
  const namesUnknown = named.some((name) => !isKnown(name));
  const choices = syntax.map((item) => {
    const offers = offersFor(item).filter(({ isCommon }) => isCommon || !namesUnknown);
    return [...new Set(offers.map(({ rewriter }) => rewriter))];
  });
  const certain = new Set([
    ...named,
    ...[...packages].flatMap((name) => COMPANIONS.get(name) ?? []),
    ...choices.filter((rewriters) => rewriters.length === 1).flat(),
  ]);
  const chosen = choices.flatMap((all) => all.find((name) => certain.has(name)) ?? all[0] ?? []);
  return [...new Set(chosen)].sort();
}

/** The derivers in `syntax` that no known rewriter provides, each with a spelling suggestion. */
export function unknownDerivers(syntax: readonly string[]): { name: string; meant?: string }[] {
  const deriversIn = (items: readonly string[]): string[] =>
    items.filter((item) => item.startsWith(DERIVER)).map((item) => item.slice(DERIVER.length));
  const known = deriversIn(allOffers().map((offer) => offer.syntax));
  return deriversIn(syntax).filter((name) => !known.includes(name))
    .map((name) => ({ name, meant: nearest(name, known) }));
}

/** Tells whether this file's own tables name a rewriter, which lets dk build it with opam. */
export function isInRewriterTable(findlibName: string): boolean {
  return (COMMON + OTHERS).includes(`\n${findlibName} `);
}

/** Guesses whether a package that is not installed is a rewriter. */
export function looksLikeRewriter(name: string): boolean {
  return isKnown(name) ||
    (/(^|[._-])ppx([._-]|$)/.test(name) && !/runtime|[._-]lib$/.test(name));
}
