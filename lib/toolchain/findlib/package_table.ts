// The well-known packages, which dk installs from a module's name on every system, with opam if
// need be. opam runs a package's build scripts, so only widely used packages belong here, and only
// module names that are unlikely to be a script's own. All of Debian's other libraries are found
// through debian_index.ts.

/**
 * Each line is a findlib package and its top-level modules. A package that lists none has one
 * module, named after the package.
 */
const PACKAGES = `
alcotest
alcotest-lwt
angstrom
angstrom-unix
ANSITerminal
argon2
asn1-combinators Asn
astring
async
async_kernel
async_unix
base
base64
base_quickcheck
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
camomile Camomile CamomileLibrary
capnp
caqti Caqti_error Caqti_request Caqti_type Caqti_query Caqti_mult
caqti-driver-postgresql
caqti-driver-sqlite3
caqti-eio
caqti-lwt
caqti-lwt.unix Caqti_lwt_unix
clap
cmarkit
cmdliner
cohttp
cohttp-curl-lwt
cohttp-eio
cohttp-lwt
cohttp-lwt-unix
cohttp-server-lwt-unix
conduit-lwt-unix
containers Containers CCArray CCFormat CCFun CCHashtbl CCIO CCInt CCList CCMap CCOption CCResult
containers CCSeq CCSet CCString
containers-data CCDeque CCFQueue CCGraph CCMultiMap CCMultiSet CCTrie CCBV
core
core_kernel
core_unix
core_unix.command_unix Command_unix
core_unix.filename_unix Filename_unix
core_unix.sys_unix Sys_unix
core_unix.time_float_unix Time_float_unix
core_unix.time_ns_unix Time_ns_unix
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
digestif
domain-name
domainslib
dream
duration
easy-format
eio
eio.unix Eio_unix
eio_main
eio_posix
eqaf
extlib ExtLib ExtList ExtString ExtArray ExtHashtbl DynArray
ezcurl
ezjsonm
ezsqlite
ezxmlm
feather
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
hl_yaml
hmap
http
httpaf
inifiles
integers Unsigned Signed
ipaddr
ipaddr.unix Ipaddr_unix
iter
jingoo
js_of_ocaml
json-data-encoding Json_encoding Json_query Json_repr Json_schema
jsonm
kcas
kcas_data
lablgtk3 GMain GWindow GButton GPack GMisc GEdit GText GMenu
lacaml
lambda-term LTerm LTerm_read_line LTerm_style LTerm_text LTerm_widget
lambdasoup Soup
linenoise LNoise
logs
logs.cli Logs_cli
logs.fmt Logs_fmt
logs.lwt Logs_lwt
logs.threaded Logs_threaded
luv
lwt Lwt Lwt_condition Lwt_list Lwt_mutex Lwt_mvar Lwt_pool Lwt_result Lwt_seq Lwt_stream Lwt_switch
lwt.unix Lwt_bytes Lwt_engine Lwt_fmt Lwt_gc Lwt_io Lwt_main Lwt_preemptive Lwt_process Lwt_sys
lwt.unix Lwt_throttle Lwt_timeout Lwt_unix
lwt_eio
lwt_log
lwt_react
lwt_ssl
macaddr
magic-mime
markup
menhirLib
mirage-crypto
mirage-crypto-ec
mirage-crypto-pk
mirage-crypto-rng
mirage-crypto-rng.unix Mirage_crypto_rng_unix
mtime
mtime.clock.os Mtime_clock
mustache
mysql
notty
notty.unix Notty_unix
num Num Big_int Ratio Arith_status
ocamlgraph Graph
ocplib-endian EndianBytes EndianString
omd
opium
otoml
ounit2 OUnit OUnit2
owl
owl-base
parany
parmap
parsexp
pbkdf
pcre
postgresql
pprint PPrint
ppx_deriving.runtime Ppx_deriving_runtime
ppx_rapper_lwt Rapper_helper
ppx_yojson_conv_lib
ppxlib
printbox PrintBox
printbox-text PrintBox_text
psq
ptime
ptime.clock.os Ptime_clock
ptmap
pyml Py
qcheck QCheck_runner
qcheck-alcotest QCheck_alcotest
qcheck-core QCheck QCheck2
qcheck-core.runner QCheck_base_runner
qcheck-ounit QCheck_ounit
qrc
randomconv
raylib
re
react
resto
routes
rresult
rss
saturn
sedlex Sedlexing
sexplib
sexplib0
sha Sha1 Sha256 Sha512
shexp.process Shexp_process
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
timedesc
tiny_httpd
tls
tls-lwt
toml
tsdl
tsdl-image
tsdl-mixer
tsdl-ttf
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

/** The modules whose packages dk installs automatically. */
export const KNOWN_MODULES: Iterable<string> = {
  [Symbol.iterator]: () => (byModule ??= tabulate(PACKAGES)).keys(),
};

/** The findlib package that provides a top-level module, by dk's table. */
export function packageForModule(name: string): string | undefined {
  return (byModule ??= tabulate(PACKAGES)).get(name);
}

/** Tells whether the table lists a findlib package, or another with the same top-level package. */
export function isInPackageTable(findlibName: string): boolean {
  const top = findlibName.split(".")[0];
  return [...(byModule ??= tabulate(PACKAGES)).values()].some((name) => name.split(".")[0] === top);
}
