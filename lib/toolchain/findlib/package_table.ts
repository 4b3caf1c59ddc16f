// dk installs a package unasked only if it is named here. A module name goes in only where it is
// unlikely to be a script's own misspelt module.

/** Each line is a findlib package and its top-level modules; alone, the module of the same name. */
const PACKAGES = `
alcotest
alcotest-lwt
angstrom
angstrom-unix
ANSITerminal
asn1-combinators Asn
astring
base
base64
batteries Batteries BatList BatString BatArray BatEnum BatIO BatMap BatSet BatHashtbl BatOption
benchmark
bigstringaf
bin_prot
biniou Bi_io Bi_inbuf Bi_outbuf
bitstring
bogue
bos
bos.setup Bos_setup
bz2
ca-certs
cairo2 Cairo
calendar CalendarLib
camlp-streams Stream Genlex
camlpdf Pdf Pdfread Pdfwrite Pdfpage
capnp
clap
cmarkit
cmdliner
cohttp
cohttp-curl-lwt
cohttp-lwt
cohttp-lwt-unix
cohttp-server-lwt-unix
conduit-lwt-unix
containers Containers CCArray CCFormat CCFun CCHashtbl CCIO CCInt CCList CCMap CCOption CCResult
containers CCSeq CCSet CCString
core
core_unix
crowbar
cryptokit
csexp
cstruct
csv
ctypes Ctypes PosixTypes
ctypes.foreign Foreign
curl
curl.lwt Curl_lwt
curses
digestif.c Digestif
domain-name
domainslib
dream
duration
easy-format
eio
eio_main
eqaf
extlib ExtLib ExtList ExtString ExtArray ExtHashtbl DynArray
ezjsonm
fileutils FileUtil FilePath
findlib Findlib Fl_package_base
fmt
fmt.cli Fmt_cli
fmt.tty Fmt_tty
fpath
gen
getopt
graphics
gsl
hex
hmap
http
inifiles
integers Unsigned Signed
ipaddr
ipaddr.unix Ipaddr_unix
iter
json-data-encoding Json_encoding Json_query Json_repr Json_schema
jsonm
lablgtk3 GMain GWindow GButton GPack GMisc GEdit GText GMenu
lambda-term LTerm LTerm_read_line LTerm_style LTerm_text LTerm_widget
lambdasoup Soup
logs
logs.cli Logs_cli
logs.fmt Logs_fmt
logs.lwt Logs_lwt
logs.threaded Logs_threaded
luv
lwt Lwt Lwt_condition Lwt_list Lwt_mutex Lwt_mvar Lwt_pool Lwt_result Lwt_seq Lwt_stream Lwt_switch
lwt.unix Lwt_bytes Lwt_engine Lwt_fmt Lwt_gc Lwt_io Lwt_main Lwt_preemptive Lwt_process Lwt_sys
lwt.unix Lwt_throttle Lwt_timeout Lwt_unix
lwt_log
lwt_react
lwt_ssl
macaddr
magic-mime
menhirLib
mirage-crypto
mirage-crypto-ec
mirage-crypto-pk
mirage-crypto-rng
mtime
mtime.clock.os Mtime_clock
mysql
notty
notty.unix Notty_unix
num Num Big_int Ratio Arith_status
ocamlgraph Graph
ocplib-endian EndianBytes EndianString
omd
otoml
ounit2 OUnit OUnit2
parany
parmap
parsexp
pbkdf
pcre
postgresql
ppx_deriving.runtime Ppx_deriving_runtime
ppxlib
pprint PPrint
ptime
ptime.clock.os Ptime_clock
ptmap
pyml Py
qcheck-alcotest QCheck_alcotest
qcheck-core QCheck QCheck2
qcheck-core.runner QCheck_base_runner
qcheck QCheck_runner
qcheck-ounit QCheck_ounit
qrc
re
react
resto
routes
rresult
rss
sedlex Sedlexing
sexplib
sexplib0
sha Sha1 Sha256 Sha512
sqlite3
ssl
stdcompat
stdint
stdio
stringext
syslog
tar
tar-unix Tar_unix Tar_lwt_unix
tezt
tezt.core Tezt_core
tiny_httpd
toml
tsdl
tyxml
uri
uri.services Uri_services
utop UTop UTop_main
uucp
uuidm
uunf
uuseg
uuseg.string Uuseg_string
uutf
x509
xdg
xml-light Xml
xmlm
yaml
yojson
zarith Z Q
zed Zed_rope Zed_string Zed_utf8
zip Zip Gzip Zlib
`;

/** Each line is a rewriter and the extensions and derivers that ask for it. */
const REWRITERS = `
lwt_ppx %lwt
ppx_deriving.show @deriving.show %show %derive.show
ppx_deriving.eq @deriving.eq %eq %derive.eq
ppx_deriving.ord @deriving.ord %ord %derive.ord
ppx_deriving.enum @deriving.enum
ppx_deriving.iter @deriving.iter %derive.iter
ppx_deriving.map @deriving.map %derive.map
ppx_deriving.fold @deriving.fold %derive.fold
ppx_deriving.make @deriving.make
ppx_deriving.create @deriving.create
ppx_deriving_yojson @deriving.yojson @deriving.to_yojson @deriving.of_yojson %to_yojson %of_yojson
ppx_sexp_conv @deriving.sexp @deriving.sexp_of @deriving.of_sexp %sexp_of %of_sexp
ppx_compare @deriving.compare @deriving.equal %compare %equal %compare.equal
ppx_hash @deriving.hash %hash %hash_fold
ppx_fields_conv @deriving.fields
ppx_variants_conv @deriving.variants
ppx_bin_prot @deriving.bin_io @deriving.bin_read @deriving.bin_write
ppx_enumerate @deriving.enumerate %all
ppx_here %here
ppx_let %bind %map %bind_open %map_open
ppx_string %string
ppx_optcomp %if %ifdef %ifndef %define
ppxlib.metaquot %expr %pat %type %stri %sigi
sedlex.ppx %sedlex %sedlex.regexp
ppx_bitstring %bitstring
ppx_cstruct %cstruct %cenum
tyxml-ppx %html %svg
visitors.ppx @deriving.visitors
`;

function tabulate(text: string): Map<string, string> {
  const table = new Map<string, string>();
  for (const line of text.trim().split("\n")) {
    const [name, ...keys] = line.split(" ") as [string, ...string[]];
    if (keys.length === 0) keys.push(name[0]!.toUpperCase() + name.slice(1).replaceAll("-", "_"));
    for (const key of keys) table.set(key, name);
  }
  return table;
}

let byModule: Map<string, string> | undefined;
let bySyntax: Map<string, string> | undefined;

/** The modules whose packages dk installs unasked. */
export const KNOWN_MODULES: Iterable<string> = {
  [Symbol.iterator]: () => (byModule ??= tabulate(PACKAGES)).keys(),
};

/** The findlib package that provides a top-level module, by dk's table. */
export function packageForModule(name: string): string | undefined {
  return (byModule ??= tabulate(PACKAGES)).get(name);
}

/** The sorted findlib names of the rewriters for items such as `%lwt` and `@deriving.show`. */
export function rewritersFor(syntax: readonly string[]): string[] {
  const names = syntax.flatMap((item) => (bySyntax ??= tabulate(REWRITERS)).get(item) ?? []);
  return [...new Set(names)].sort();
}
