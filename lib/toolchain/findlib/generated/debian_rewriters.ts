// Written by scripts/make_package_index.ts from apt's lists. Do not edit.

/** A rewriter, then the extension or deriver that it is named after. */
export const REWRITERS = `
bisect_ppx %bisect
eliom.ppx %eliom
js_of_ocaml-ppx %js_of_ocaml
lwt_ppx %lwt
obus.ppx %obus
pgocaml_ppx %pgocaml
ppx_assert %assert
ppx_bench %bench
ppx_bitstring %bitstring
ppx_cold %cold
ppx_compare %compare
ppx_cstruct %cstruct
ppx_decimal %decimal
ppx_deriving.create @deriving.create
ppx_deriving.enum @deriving.enum
ppx_deriving.eq @deriving.eq
ppx_deriving.fold @deriving.fold
ppx_deriving.iter @deriving.iter
ppx_deriving.make @deriving.make
ppx_deriving.map @deriving.map
ppx_deriving.ord @deriving.ord
ppx_deriving.show @deriving.show
ppx_deriving_yojson @deriving.yojson
ppx_enumerate %enumerate
ppx_expect %expect
ppx_fields_conv @deriving.fields
ppx_globalize %globalize
ppx_hash %hash
ppx_here %here
ppx_import %import
ppx_let %let
ppx_optcomp %optcomp
ppx_sexp_conv @deriving.sexp
ppx_string %string
ppx_variants_conv @deriving.variants
ppx_yojson_conv @deriving.yojson
sedlex.ppx %sedlex
visitors.ppx %visitors
`;
