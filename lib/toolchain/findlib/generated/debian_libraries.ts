// Written by scripts/make_package_index.ts from apt's lists. Do not edit.
// No Contents list could be had for trixie; its files are inferred.

/** The indexed releases, from the oldest. */
export const RELEASES = ["bookworm", "trixie", "forky"];

/** A findlib package, then its Debian package in each release: `-` none, `=` as before. */
export const DEBS = `
0install-solver - lib0install-solver-ocaml-dev =
ANSITerminal libansi-terminal-ocaml-dev = =
afl-persistent libafl-persistent-ocaml-dev = =
alcotest libalcotest-ocaml-dev = =
alcotest-lwt - - libalcotest-ocaml-dev
alsa libalsa-ocaml-dev = =
angstrom libangstrom-ocaml-dev = =
ao libao-ocaml-dev = =
asn1-combinators libasn1-combinators-ocaml-dev = =
astring libastring-ocaml-dev = =
atd libatd-ocaml-dev = =
atdgen libatdgen-ocaml-dev = =
atdgen-codec-runtime libatdgen-ocaml-dev = =
atdgen-runtime libatdgen-ocaml-dev = =
atdts atdts = libatd-ocaml-dev
augeas - libaugeas-ocaml-dev =
backoff - libbackoff-ocaml-dev =
base libbase-ocaml-dev = =
base64 libbase64-ocaml-dev = =
base_quickcheck - - libbase-quickcheck-ocaml-dev
batteries libbatteries-ocaml-dev = =
ben libben-ocaml-dev = =
benchmark libbenchmark-ocaml-dev = =
bigarray libfindlib-ocaml-dev - -
bigarray-compat libbigarray-compat-ocaml-dev = =
bigstringaf libbigstringaf-ocaml-dev = =
bin_prot libbin-prot-ocaml-dev = =
biniou libbiniou-ocaml-dev = =
bisect_ppx - libbisect-ppx-ocaml-dev =
bitstring libbitstring-ocaml-dev = =
bjack libbjack-ocaml-dev = =
bos libbos-ocaml-dev = =
bstr - - libbstr-ocaml-dev
bytes libfindlib-ocaml-dev - -
bz2 libbz2-ocaml-dev = =
ca-certs libca-certs-ocaml-dev = =
cairo libcairo-ocaml-dev = =
cairo2 libcairo2-ocaml-dev = =
calendar libcalendar-ocaml-dev = =
caml2html libcaml2html-ocaml-dev = =
camlidl camlidl = =
camlimages libcamlimages-ocaml-dev = =
camlp-streams libcamlp-streams-ocaml-dev = =
camlp4 libcamlp4-ocaml-dev = =
camlp5 camlp5 = =
camlp5-buildscripts - camlp5-buildscripts =
camlpdf libcamlpdf-ocaml-dev = =
camltemplate libcamltemplate-ocaml-dev = =
camlzip libzip-ocaml-dev = =
camomile libcamomile-ocaml-dev = =
camomile-embedded - - libcamomile-embedded-ocaml-dev
caqti - - libcaqti-ocaml-dev
caqti-cli - - libcaqti-ocaml-dev
caqti-driver-postgresql - - libcaqti-driver-postgresql-ocaml-dev
caqti-driver-sqlite3 - - libcaqti-driver-sqlite3-ocaml-dev
caqti-dynload - - libcaqti-ocaml-dev
caqti-eio - - libcaqti-eio-ocaml-dev
caqti-lwt - - libcaqti-lwt-ocaml-dev
caqti-type-calendar - - libcaqti-ocaml-dev
cf libcf-ocaml-dev = =
charInfo_width libcharinfo-width-ocaml-dev = =
checkseum - - libcheckseum-ocaml-dev
cinaps - libcinaps-ocaml-dev =
cmdliner libcmdliner-ocaml-dev = =
cohttp libcohttp-ocaml-dev = =
cohttp-lwt libcohttp-lwt-ocaml-dev = =
cohttp-lwt-jsoo libcohttp-lwt-jsoo-ocaml-dev = =
cohttp-lwt-unix libcohttp-lwt-unix-ocaml-dev = =
compiler-libs libfindlib-ocaml-dev - -
conduit libconduit-ocaml-dev = =
conduit-lwt libconduit-lwt-ocaml-dev = =
conduit-lwt-unix libconduit-lwt-ocaml-dev = =
config-file libconfig-file-ocaml-dev = =
containers - libcontainers-ocaml-dev =
containers-data - libcontainers-data-ocaml-dev =
coq-menhirlib libmenhir-ocaml-dev - -
cothreads libcothreads-ocaml-dev = =
cpdf - - libcpdf-ocaml-dev
cppo cppo = =
cppo_ocamlbuild cppo = =
cpu libcpu-ocaml-dev = =
creal libcreal-ocaml-dev = =
crowbar libcrowbar-ocaml-dev = =
crunch - libcrunch-ocaml-dev =
cry libcry-ocaml-dev = =
cryptgps libcryptgps-ocaml-dev = =
cryptokit libcryptokit-ocaml-dev = =
csexp libcsexp-ocaml-dev = =
cstruct libcstruct-ocaml-dev = =
cstruct-lwt libcstruct-ocaml-dev = =
cstruct-sexp libcstruct-ocaml-dev = =
cstruct-unix libcstruct-ocaml-dev = =
csv libcsv-ocaml-dev = =
csvtool csvtool = =
ctypes libctypes-ocaml-dev = =
ctypes-foreign - - libctypes-ocaml-dev
cudf libcudf-ocaml-dev = =
curl libcurl-ocaml-dev = =
curl_lwt - - libcurl-ocaml-dev
curses libcurses-ocaml-dev = =
dbus libdbus-ocaml-dev = =
decimal - libdecimal-ocaml-dev =
digestif - libdigestif-ocaml-dev =
domain-local-await - libdomain-local-await-ocaml-dev =
domain-local-timeout - - libdomain-local-timeout-ocaml-dev
domain-name libdomain-name-ocaml-dev = =
domainslib - - libdomainslib-ocaml-dev
dose3 libdose3-ocaml-dev = =
dose3-extra libdose3-ocaml-dev = =
dot-merlin-reader - ocaml-merlin =
dscheck - libdscheck-ocaml-dev =
dssi libdssi-ocaml-dev = =
dtools libdtools-ocaml-dev = =
dune libdune-ocaml-dev = libdune-core-ocaml-dev
dune-build-info - libdune-ocaml-dev libdune-core-ocaml-dev
dune-configurator libdune-ocaml-dev = libdune-configurator-ocaml-dev
dune-glob - - libdune-ocaml-dev
dune-private-libs libdune-ocaml-dev = =
dune-site - libdune-ocaml-dev =
duppy libduppy-ocaml-dev = =
duration libduration-ocaml-dev = =
dyn - libdune-ocaml-dev =
dynlink libfindlib-ocaml-dev - -
easy-format libeasy-format-ocaml-dev = =
eio - - libeio-ocaml-dev
eio_linux - - libeio-ocaml-dev
eio_main - - libeio-ocaml-dev
eio_posix - - libeio-ocaml-dev
eliom libeliom-ocaml-dev = =
elpi libelpi-ocaml-dev = =
eqaf libeqaf-ocaml-dev = =
equeue libocamlnet-ocaml-dev = =
equeue-gtk2 libocamlnet-gtk2-ocaml-dev - -
expat libexpat-ocaml-dev = =
expect libexpect-ocaml-dev = =
extlib libextlib-ocaml-dev = =
extunix libextunix-ocaml-dev = =
ezjsonm - - libezjsonm-ocaml-dev
ezjsonm-lwt - - libezjsonm-lwt-ocaml-dev
faad libfaad-ocaml-dev = =
facile libfacile-ocaml-dev = =
ffmpeg libffmpeg-ocaml-dev = =
ffmpeg-av libffmpeg-ocaml-dev = =
ffmpeg-avcodec libffmpeg-ocaml-dev = =
ffmpeg-avdevice libffmpeg-ocaml-dev = =
ffmpeg-avfilter libffmpeg-ocaml-dev = =
ffmpeg-avutil libffmpeg-ocaml-dev = =
ffmpeg-swresample libffmpeg-ocaml-dev = =
ffmpeg-swscale libffmpeg-ocaml-dev = =
fieldslib libfieldslib-ocaml-dev = =
fileutils libfileutils-ocaml-dev = =
findlib libfindlib-ocaml-dev = =
flac libflac-ocaml-dev = =
fmt libfmt-ocaml-dev = =
fpath libfpath-ocaml-dev = =
frei0r libfrei0r-ocaml-dev = =
fs-io - - libdune-core-ocaml-dev
gavl libgavl-ocaml-dev = -
gd libgd-ocaml-dev = =
gdome2 libgdome2-ocaml-dev - -
gen libgen-ocaml-dev = =
getopt libgetopt-ocaml-dev = =
gettext libgettext-ocaml-dev = =
gettext-camomile libgettext-ocaml-dev = =
gettext-stub libgettext-ocaml-dev = =
gmap libgmap-ocaml-dev = =
gmp libgmp-ocaml-dev = =
gnuplot libgnuplot-ocaml-dev = =
graphics libgraphics-ocaml-dev = =
gsl libocamlgsl-ocaml-dev = =
gstreamer libgstreamer-ocaml-dev = =
guestfs libguestfs-ocaml-dev = =
headache headache = =
hex libhex-ocaml-dev = =
hivex libhivex-ocaml-dev = =
hmap libhmap-ocaml-dev = =
http - - libcohttp-ocaml-dev
inifiles libinifiles-ocaml-dev = =
inotify libinotify-ocaml-dev = =
integers libintegers-ocaml-dev = =
iomux - - libiomux-ocaml-dev
ipaddr libipaddr-ocaml-dev = =
ipaddr-cstruct libipaddr-ocaml-dev = =
ipaddr-sexp libipaddr-ocaml-dev = =
iter - libiter-ocaml-dev =
jane-street-headers - libjane-street-headers-ocaml-dev =
js_of_ocaml libjs-of-ocaml-dev = =
js_of_ocaml-compiler libjs-of-ocaml-dev = =
js_of_ocaml-lwt libjs-of-ocaml-dev = =
js_of_ocaml-ocamlbuild libjs-of-ocaml-ocamlbuild-ocaml-dev = =
js_of_ocaml-ppx libjs-of-ocaml-dev = =
js_of_ocaml-ppx_deriving_json libjs-of-ocaml-dev = =
js_of_ocaml-toplevel libjs-of-ocaml-dev = =
js_of_ocaml-tyxml libjs-of-ocaml-dev = =
jsonm libjsonm-ocaml-dev = =
jst-config - libjst-config-ocaml-dev =
kcas - - libkcas-ocaml-dev
kcas_data - - libkcas-ocaml-dev
kdf - libkdf-ocaml-dev =
lablgl liblablgl-ocaml-dev = =
lablgtk2 liblablgtk2-ocaml-dev - -
lablgtk2-extras liblablgtk-extras-ocaml-dev - -
lablgtk2-gl liblablgtk2-gl-ocaml-dev - -
lablgtk2-gnome liblablgtk2-gnome-ocaml-dev - -
lablgtk3 liblablgtk3-ocaml-dev = =
lablgtk3-gtkspell3 liblablgtkspell3-ocaml-dev = =
lablgtk3-sourceview3 liblablgtksourceview3-ocaml-dev = =
labltk liblabltk-ocaml-dev = =
ladspa libladspa-ocaml-dev = =
lambda-term liblambda-term-ocaml-dev = =
lame libmp3lame-ocaml-dev = =
lastfm liblastfm-ocaml-dev = =
ldap libldap-ocaml-dev = =
ledit libledit-ocaml-dev = =
lem - liblem-ocaml-dev =
lem_num - liblem-ocaml-dev =
lem_zarith - liblem-ocaml-dev =
libsail - - libsail-ocaml-dev
libvirt libvirt-ocaml-dev = =
linenoise - liblinenoise-ocaml-dev =
linksem - liblinksem-ocaml-dev =
linksem_num - liblinksem-ocaml-dev =
linksem_zarith - liblinksem-ocaml-dev =
liquidsoap liquidsoap = -
llvm libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_AArch64 libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_AMDGPU libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_ARM libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_AVR libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_BPF libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_Hexagon libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_Lanai libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_LoongArch libllvm-16-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_M68k libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_MSP430 libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_Mips libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_NVPTX libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_PowerPC libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_RISCV libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_SPIRV - libllvm-22-ocaml-dev libllvm-21-ocaml-dev
llvm_Sparc libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_SystemZ libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_VE libllvm-14-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_WebAssembly libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_X86 libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_XCore libllvm-13-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
llvm_Xtensa libllvm-16-ocaml-dev libllvm-19-ocaml-dev libllvm-21-ocaml-dev
lo liblo-ocaml-dev = =
logs liblogs-ocaml-dev = =
logs-syslog - - liblogs-syslog-ocaml-dev
lru - - liblru-ocaml-dev
luv libluv-ocaml-dev = =
luv_unix libluv-unix-ocaml-dev = =
lwt liblwt-ocaml-dev = =
lwt-dllist - liblwt-dllist-ocaml-dev =
lwt_direct - - liblwt-ocaml-dev
lwt_log liblwt-log-ocaml-dev = -
lwt_ppx liblwt-ocaml-dev = =
lwt_react liblwt-ocaml-dev = =
lwt_retry - - liblwt-ocaml-dev
lwt_runtime_events - - liblwt-ocaml-dev
lwt_ssl liblwt-ssl-ocaml-dev = =
macaddr libipaddr-ocaml-dev = =
mad libmad-ocaml-dev = =
magic libmagic-ocaml-dev = =
magic-mime libmagic-mime-ocaml-dev = =
markup - libmarkup-ocaml-dev =
markup-lwt - libmarkup-lwt-ocaml-dev =
mccs libmccs-ocaml-dev = =
mdx - libmdx-ocaml-dev =
mem_usage - libmem-usage-ocaml-dev =
menhir libmenhir-ocaml-dev = =
menhirCST - libmenhir-ocaml-dev =
menhirGLR - - libmenhir-ocaml-dev
menhirLib libmenhir-ocaml-dev = =
menhirSdk libmenhir-ocaml-dev = =
merlin - ocaml-merlin =
merlin-lib - ocaml-merlin =
metadata - libmetadata-ocaml-dev =
mew libmew-ocaml-dev = =
mew_vi libmew-vi-ocaml-dev = =
mirage-clock - libmirage-clock-ocaml-dev =
mirage-clock-unix - libmirage-clock-ocaml-dev =
mirage-crypto libmirage-crypto-ocaml-dev = =
mirage-crypto-ec libmirage-crypto-ocaml-dev = =
mirage-crypto-pk libmirage-crypto-ocaml-dev = =
mirage-crypto-rng libmirage-crypto-ocaml-dev = =
mirage-kv - libmirage-kv-ocaml-dev =
mirage-kv-mem - libmirage-kv-mem-ocaml-dev =
mirage-ptime - libmirage-ptime-ocaml-dev =
mlpost libmlpost-ocaml-dev = =
mm libmm-ocaml-dev = =
mmap libmmap-ocaml-dev = =
monolith - libmonolith-ocaml-dev =
morbig libmorbig-ocaml-dev = =
morsmall libmorsmall-ocaml-dev = =
mtime libmtime-ocaml-dev = =
multicore-bench - libmulticore-bench-ocaml-dev =
multicore-magic - libmulticore-magic-ocaml-dev =
multicore-magic-dscheck - libmulticore-magic-dscheck-ocaml-dev =
multicoretests - libmulticoretests-ocaml-dev =
mysql libmysql-ocaml-dev = =
nbd libnbd-ocaml-dev = =
netcamlbox libocamlnet-ocaml-dev = =
netcgi2 libocamlnet-ocaml-dev = =
netcgi2-apache libocamlnet-ocaml-dev = =
netcgi2-plex libocamlnet-ocaml-dev = =
netclient libocamlnet-ocaml-dev = =
nethttpd libnethttpd-ocaml-dev = =
netmulticore libocamlnet-ocaml-dev = =
netplex libocamlnet-ocaml-dev = =
netshm libocamlnet-ocaml-dev = =
netstring libocamlnet-ocaml-dev = =
netstring-pcre libocamlnet-ocaml-dev - -
netsys libocamlnet-ocaml-dev = =
nettls-gnutls libocamlnet-ssl-ocaml-dev = =
netunidata libocamlnet-ocaml-dev = =
netzip libocamlnet-ocaml-dev = =
not-ocamlfind - not-ocamlfind =
nproc libnproc-ocaml-dev = =
num libnum-ocaml-dev = =
num-top libnum-ocaml-dev = -
num_top - - libnum-ocaml-dev
nurpawiki nurpawiki = =
oUnit libounit-ocaml-dev = =
oasis liboasis-ocaml-dev = =
obus libobus-ocaml-dev = =
ocaml-compiler-libs libocaml-compiler-libs-ocaml-dev = =
ocaml-index - ocaml-merlin =
ocaml-migrate-parsetree libmigrate-parsetree-ocaml-dev - -
ocaml-version - libocaml-version-ocaml-dev =
ocaml_intrinsics_kernel - libocaml-intrinsics-kernel-ocaml-dev =
ocamlbuild ocamlbuild = =
ocamldoc libfindlib-ocaml-dev - -
ocamlformat - libocamlformat-ocaml-dev =
ocamlformat-lib - libocamlformat-ocaml-dev =
ocamlformat-rpc-lib - libocamlformat-ocaml-dev =
ocamlgraph libocamlgraph-ocaml-dev = =
ocamlodbc libocamlodbc-ocaml-dev - -
ocamlviz libocamlviz-ocaml-dev = =
ocp-indent libocp-indent-ocaml-dev = =
ocplib-endian libocplib-endian-ocaml-dev = =
ocplib-simplex ocplib-simplex-ocaml-dev = =
ocsigenserver libocsigenserver-ocaml-dev = =
ocsipersist libocsipersist-ocaml-dev = =
ocsipersist-lib libocsipersist-lib-ocaml-dev = =
ocsipersist-pgsql libocsipersist-pgsql-ocaml-dev = =
ocsipersist-pgsql-config - libocsipersist-pgsql-ocaml-dev =
ocsipersist-sqlite libocsipersist-sqlite-ocaml-dev = =
ocsipersist-sqlite-config - libocsipersist-sqlite-ocaml-dev =
octavius - liboctavius-ocaml-dev =
ocurl - - libcurl-ocaml-dev
odoc libodoc-ocaml-dev = =
odoc-parser libodoc-parser-ocaml-dev = =
ogg libogg-ocaml-dev = =
ohex - libohex-ocaml-dev =
omd - libomd-ocaml-dev =
opam-0install-cudf - libopam-0install-cudf-ocaml-dev =
opam-file-format libopam-file-format-ocaml-dev = =
optint - liboptint-ocaml-dev =
opus libopus-ocaml-dev = =
ordering - libdune-ocaml-dev libdune-core-ocaml-dev
oseq - liboseq-ocaml-dev =
ounit2 libounit-ocaml-dev = =
pa_ounit libpa-ounit-camlp4-dev - -
pam libpam-ocaml-dev = =
parany libparany-ocaml-dev = =
parmap libparmap-ocaml-dev = =
parsexp libparsexp-ocaml-dev = =
patch - - libpatch-ocaml-dev
pbkdf libpbkdf-ocaml-dev = =
pcap libmlpcap-ocaml-dev = =
pcre libpcre-ocaml-dev - -
pcre2 - libpcre2-ocaml-dev =
perl libperl4caml-ocaml-dev = =
pgocaml libpgocaml-ocaml-dev = =
pgocaml_ppx - libpgocaml-ocaml-dev =
plplot libplplot-ocaml-dev = =
plugin-loader liboasis-ocaml-dev = =
portaudio libportaudio-ocaml-dev = =
posix-base - - libposix-bindings-ocaml-dev
posix-bindings - - libposix-bindings-ocaml-dev
posix-errno - - libposix-bindings-ocaml-dev
posix-getopt - - libposix-bindings-ocaml-dev
posix-math2 - - libposix-bindings-ocaml-dev
posix-resource - - libposix-bindings-ocaml-dev
posix-signal - - libposix-bindings-ocaml-dev
posix-socket - - libposix-bindings-ocaml-dev
posix-socket-unix - - libposix-bindings-ocaml-dev
posix-stat - - libposix-bindings-ocaml-dev
posix-time2 - - libposix-bindings-ocaml-dev
posix-types - - libposix-bindings-ocaml-dev
posix-uname - - libposix-bindings-ocaml-dev
posix-unistd - - libposix-bindings-ocaml-dev
postgresql libpostgresql-ocaml-dev = =
pp - libpp-ocaml-dev =
pprint libpprint-ocaml-dev = =
ppx_assert - libppx-assert-ocaml-dev =
ppx_base - libppx-base-ocaml-dev =
ppx_bench - - libppx-bench-ocaml-dev
ppx_bin_prot libppx-bin-prot-ocaml-dev = =
ppx_bitstring libbitstring-ocaml-dev = =
ppx_cold - libppx-cold-ocaml-dev =
ppx_compare libppx-compare-ocaml-dev = =
ppx_cstruct libcstruct-ocaml-dev = =
ppx_custom_printf libppx-custom-printf-ocaml-dev = =
ppx_decimal - libdecimal-ocaml-dev =
ppx_derivers libppx-derivers-ocaml-dev = =
ppx_deriving libppx-deriving-ocaml-dev = =
ppx_deriving_yojson libppx-deriving-yojson-ocaml-dev = =
ppx_enumerate - libppx-enumerate-ocaml-dev =
ppx_expect - libppx-expect-ocaml-dev =
ppx_fields_conv libppx-fields-conv-ocaml-dev = =
ppx_globalize - libppx-globalize-ocaml-dev =
ppx_hash libppx-hash-ocaml-dev = =
ppx_here libppx-here-ocaml-dev = =
ppx_import libppx-import-ocaml-dev = =
ppx_inline_test - libppx-inline-test-ocaml-dev =
ppx_js_style - libppx-js-style-ocaml-dev =
ppx_let - libppx-let-ocaml-dev =
ppx_optcomp libppx-optcomp-ocaml-dev = =
ppx_sexp_conv libppx-sexp-conv-ocaml-dev = =
ppx_sexp_message - - libppx-sexp-message-ocaml-dev
ppx_sexp_value - - libppx-sexp-value-ocaml-dev
ppx_stable_witness - libppx-stable-witness-ocaml-dev =
ppx_string - libppx-string-ocaml-dev =
ppx_tools libppx-tools-ocaml-dev - -
ppx_variants_conv libppx-variants-conv-ocaml-dev = =
ppx_yojson_conv - libppx-yojson-conv-ocaml-dev =
ppx_yojson_conv_lib - libppx-yojson-conv-lib-ocaml-dev =
ppxlib libppxlib-ocaml-dev = =
ppxlib_jane - libppxlib-jane-ocaml-dev =
process - - libprocess-ocaml-dev
psmt2-frontend libpsmt2-frontend-ocaml-dev = =
psq - libpsq-ocaml-dev =
ptime libptime-ocaml-dev = =
ptmap libptmap-ocaml-dev = =
pulseaudio libpulse-ocaml-dev = =
pxp libpxp-ocaml-dev = =
pxp-engine libpxp-ocaml-dev = =
pxp-lex-iso88591 libpxp-ocaml-dev = =
pxp-lex-iso885910 libpxp-ocaml-dev = =
pxp-lex-iso885913 libpxp-ocaml-dev = =
pxp-lex-iso885914 libpxp-ocaml-dev = =
pxp-lex-iso885915 libpxp-ocaml-dev = =
pxp-lex-iso885916 libpxp-ocaml-dev = =
pxp-lex-iso88592 libpxp-ocaml-dev = =
pxp-lex-iso88593 libpxp-ocaml-dev = =
pxp-lex-iso88594 libpxp-ocaml-dev = =
pxp-lex-iso88595 libpxp-ocaml-dev = =
pxp-lex-iso88596 libpxp-ocaml-dev = =
pxp-lex-iso88597 libpxp-ocaml-dev = =
pxp-lex-iso88598 libpxp-ocaml-dev = =
pxp-lex-iso88599 libpxp-ocaml-dev = =
pxp-lex-utf8 libpxp-ocaml-dev = =
pxp-pp libpxp-ocaml-dev = =
pxp-ulex-utf8 libpxp-ocaml-dev = =
pyml libpyml-ocaml-dev = =
qcheck libqcheck-ocaml-dev = =
qcheck-alcotest - - libqcheck-ocaml-dev
qcheck-core libqcheck-core-ocaml-dev = =
qcheck-lin - libqcheck-lin-ocaml-dev =
qcheck-multicoretests-util - libqcheck-multicoretests-util-ocaml-dev =
qcheck-ounit libqcheck-ounit-ocaml-dev = =
qcheck-stm - libqcheck-stm-ocaml-dev =
qtest libqtest-ocaml-dev = =
randomconv - librandomconv-ocaml-dev =
re libre-ocaml-dev = =
react libreact-ocaml-dev = =
reactiveData libreactivedata-ocaml-dev = =
reins libreins-ocaml-dev = -
res libres-ocaml-dev = =
result libresult-ocaml-dev = =
rope librope-ocaml-dev = =
rpc libocamlnet-ocaml-dev = =
rpc-auth-local libocamlnet-ocaml-dev = =
rpc-generator libocamlnet-ocaml-dev = =
rresult librresult-ocaml-dev = =
rss librss-ocaml-dev = =
sail - - libsail-ocaml-dev
sail_c_backend - - libsail-ocaml-dev
sail_coq_backend - - libsail-ocaml-dev
sail_doc_backend - - libsail-ocaml-dev
sail_latex_backend - - libsail-ocaml-dev
sail_lean_backend - - libsail-ocaml-dev
sail_lem_backend - - libsail-ocaml-dev
sail_maker - - libsail-ocaml-dev
sail_ocaml_backend - - libsail-ocaml-dev
sail_output - - libsail-ocaml-dev
sail_smt_backend - - libsail-ocaml-dev
sail_sv_backend - - libsail-ocaml-dev
samplerate libsamplerate-ocaml-dev = =
saturn - libsaturn-ocaml-dev =
sdl libsdl-ocaml-dev - -
sedlex libsedlex-ocaml-dev = =
sexplib libsexplib-ocaml-dev = =
sexplib0 libsexplib0-ocaml-dev = =
sha libsha-ocaml-dev = =
shell libocamlnet-ocaml-dev = =
shine libshine-ocaml-dev = =
shout libshout-ocaml-dev = =
slice - - libbstr-ocaml-dev
soundtouch libsoundtouch-ocaml-dev = =
spawn - - libspawn-ocaml-dev
spdx_licenses - libspdx-licenses-ocaml-dev =
speex libspeex-ocaml-dev = =
splittable_random - - libsplittable-random-ocaml-dev
sqlite3 libsqlite3-ocaml-dev = =
ssl libssl-ocaml-dev = =
stdcompat libstdcompat-ocaml-dev = =
stdio libstdio-ocaml-dev = =
stdlib libfindlib-ocaml-dev - -
stdlib-random - libstdlib-random-ocaml-dev =
stdune - libdune-ocaml-dev =
str libfindlib-ocaml-dev - -
stringext libstringext-ocaml-dev = =
swhid_core - libswhid-core-ocaml-dev =
syslog libsyslog-ocaml-dev = =
syslog-message - - libsyslog-message-ocaml-dev
taglib libtaglib-ocaml-dev - -
testo - - libtesto-ocaml-dev
testo-diff - - libtesto-ocaml-dev
testo-lwt - - libtesto-ocaml-dev
testo-util - - libtesto-ocaml-dev
theora libtheora-ocaml-dev = =
thread-table - libthread-table-ocaml-dev =
threads libfindlib-ocaml-dev - -
time_now - libtime-now-ocaml-dev =
top-closure - - libdune-core-ocaml-dev
tophide libtophide-ocaml-dev = =
topkg libtopkg-ocaml-dev = =
trie libtrie-ocaml-dev = =
typerep libtyperep-ocaml-dev = =
tyxml libtyxml-ocaml-dev = =
ulex ocaml-ulex = =
ulex-camlp5 ocaml-ulex08 - -
unix libfindlib-ocaml-dev - -
unix-errno libunix-errno-ocaml-dev = =
uri liburi-ocaml-dev = =
uri-sexp liburi-ocaml-dev = =
uring - - liburing-ocaml-dev
usb libusb-ocaml-dev = =
utop libutop-ocaml-dev = =
uucd libuucd-ocaml-dev = =
uucp libuucp-ocaml-dev = =
uuidm libuuidm-ocaml-dev = =
uunf libuunf-ocaml-dev = =
uuseg libuuseg-ocaml-dev = =
uutf libuutf-ocaml-dev = =
variantslib libvariantslib-ocaml-dev = =
visitors libppx-visitors-ocaml-dev = =
voaacenc libvoaacenc-ocaml-dev = =
vorbis libvorbis-ocaml-dev = =
wasm_of_ocaml-compiler - - libjs-of-ocaml-dev
websocket - libwebsocket-ocaml-dev =
websocket-lwt-unix - libwebsocket-lwt-unix-ocaml-dev =
why3 libwhy3-ocaml-dev = =
x509 libx509-ocaml-dev = =
xdg - libdune-ocaml-dev libdune-core-ocaml-dev
xml-light libxml-light-ocaml-dev = =
xmlm libxmlm-ocaml-dev = =
xmlplaylist libxmlplaylist-ocaml-dev = =
xmlrpc-light libxmlrpc-light-ocaml-dev - -
xstr libxstr-ocaml-dev = =
xstrp4 libxstrp4-camlp4-dev = =
yojson libyojson-ocaml-dev = =
zarith libzarith-ocaml-dev = =
zarith_stubs_js - libzarith-stubs-js-ocaml-dev =
zed libzed-ocaml-dev = =
zip libzip-ocaml-dev = =
`;

/** A findlib package, then its top-level modules. */
export const MODULES = `
0install-solver Zeroinstall_solver
ANSITerminal ANSITerminal
afl-persistent AflPersistent Afl_check
alcotest Alcotest Alcotest_engine Alcotest_stdlib_ext
alcotest-lwt Alcotest_lwt
alsa Alsa
angstrom Angstrom
ao Ao
asn1-combinators Asn
astring Astring
atd Atd
atdgen Atdgen
atdgen-codec-runtime Atdgen_codec_runtime
atdgen-runtime Atdgen_runtime
augeas Augeas
backoff Backoff
base Base Base_internalhash_types Caml Md5_lib Shadow_stdlib
base64 Base64 Base64_rfc2045
base_quickcheck Base_quickcheck Ppx_quickcheck Ppx_quickcheck_expander Ppx_quickcheck_runtime
batteries BatArray BatAvlTree BatBase64 BatBig_int BatBigarray BatBitSet BatBool BatBounded BatBuffer BatBytes BatBytesCompat BatCache BatChar BatCharParser BatComplex BatConcreteQueue BatConcurrent BatDeque BatDigest BatDllist BatDynArray BatEither BatEnum BatFile BatFilename BatFingerTree BatFloat BatFormat BatGc BatGenlex BatGlobal BatHashcons BatHashtbl BatHeap BatIMap BatIO BatISet BatInnerIO BatInnerPervasives BatInnerShuffle BatInnerWeaktbl BatInt BatInt32 BatInt64 BatInterfaces BatLazyList BatLexing BatList BatLog BatLogger BatMap BatMarshal BatMultiMap BatMultiPMap BatMutex BatNativeint BatNum BatNumber BatOpaqueInnerSys BatOptParse BatOption BatOrd BatParserCo BatPathGen BatPervasives BatPrintexc BatPrintf BatQueue BatRMutex BatRandom BatRef BatRefList BatResult BatReturn BatScanf BatSeq BatSet BatSplay BatStack BatStream BatString BatSubstring BatSys BatText BatTuple BatUChar BatUTF8 BatUnit BatUnix BatUref BatVect Batteries BatteriesConfig BatteriesExceptionless BatteriesHelp BatteriesPrint BatteriesThread Batteries_compattest Extlib
ben Ben Ben_frontends Benl_base Benl_clflags Benl_compat Benl_compression Benl_core Benl_data Benl_error Benl_frontend Benl_lexer Benl_marshal Benl_modules Benl_parallel Benl_parser Benl_templates Benl_types Benl_utils Benl_version Debian Debianrt Dependencies Package Query Template
benchmark Benchmark
bigarray-compat Bigarray_compat
bigstringaf Bigstringaf
bin_prot Bin_prot Bin_prot_xen Bin_shape Bin_shape_lib
biniou Bi_dump Bi_inbuf Bi_io Bi_outbuf Bi_share Bi_stream Bi_util Bi_vint
bisect_ppx Bisect Bisect_common Bisect_ppx
bitstring Bitstring
bjack Bjack
bos Bos Bos_setup
bstr Bstr
bz2 Bz2
ca-certs Ca_certs
cairo Cairo Cairo_bigarray Cairo_ft Cairo_lablgtk Cairo_pdf Cairo_png Cairo_ps Cairo_svg Pango_cairo
cairo2 Cairo
calendar CalendarLib
caml2html Caml2html
camlimages Bitmap Blend Bmp Camlimages Cmyk32 Color Colorhist Dummy_supported Exif Exifanalyze Exifutil Freetype Ftlow Fttext Genimage Geometry Gif Graphic_image Image_intf Images Index16 Index8 Info Jis_table Jis_unicode Jpeg Mstring OBmp OColor OFreetype OGif OGraphic OImages OJpeg OPng OPpm OPs OTiff OXpm OXvthumb Png Ppm Ps Reduce Region Rgb24 Rgba32 Tiff Tmpfile Units Util Xpm Xvthumb
camlp-streams Genlex Stream
camlp4 Camlp4 Camlp4Bin Camlp4Top Camlp4_config Camlp4prof
camlp5 Ast2pt Asttools Camlp5_top_funs Diff Eprinter Exparser Exparser_types Extfold Extfun Fstream Gramext Grammar MLast Mlsyntax Pa_extend Pa_macro Pa_macro_gram Pcaml Plexer Plexing Ploc Pp_debug Pprintf Pr_o Pr_r Pretty Prtools Q_MLast Q_ast Q_ast_base Quotation Quotedext Reloc Stdpp Token Versdep
camlpdf Pdf Pdfafm Pdfafmdata Pdfannot Pdfcff Pdfcmap Pdfcodec Pdfcrypt Pdfcryptprimitives Pdfdate Pdfdest Pdfe Pdfflate Pdffun Pdfgenlex Pdfglyphlist Pdfgraphics Pdfimage Pdfio Pdfjpeg Pdfmarks Pdfmerge Pdfocg Pdfops Pdfpage Pdfpagelabels Pdfpaper Pdfread Pdfshapes Pdfspace Pdfst Pdfstandard14 Pdftext Pdftransform Pdftree Pdftruetype Pdftype1 Pdfunits Pdfutil Pdfwrite
camltemplate CamlTemplate
camomile Camomile CamomileDefaultConfig CamomileLib CamomileLibrary CamomileLibraryDefault CamomileLibraryDyn Camomile_do_not_use
camomile-embedded Camomile_embedded Camomile_embedded_charencoding Embedded_data
caqti Caqti Caqti_blocking Caqti_connect_config Caqti_connect_sig Caqti_connection_sig Caqti_driver_info Caqti_error Caqti_mult Caqti_platform Caqti_platform_unix Caqti_plugin Caqti_pool_config Caqti_pool_sig Caqti_query Caqti_query_fmt Caqti_request Caqti_response_sig Caqti_stream_sig Caqti_switch_sig Caqti_type Caqti_type_sig
caqti-driver-postgresql Caqti_driver_postgresql
caqti-driver-sqlite3 Caqti_driver_sqlite3
caqti-dynload Caqti_dynload
caqti-eio Caqti_eio Caqti_eio_unix
caqti-lwt Caqti_lwt Caqti_lwt_unix
caqti-type-calendar Caqti_type_calendar
cf Cf_cmonad Cf_deque Cf_dfa Cf_either Cf_exnopt Cf_flow Cf_gadget Cf_gregorian Cf_heap Cf_journal Cf_lex Cf_machine Cf_map Cf_message Cf_ordered Cf_parser Cf_pqueue Cf_rbtree Cf_regex Cf_sbheap Cf_scan_parser Cf_scmonad Cf_seq Cf_set Cf_smonad Cf_state_gadget Cf_stdtime Cf_tai64 Cf_tai64n Cf_unicode
charInfo_width CharInfo_width
checkseum Checkseum
cinaps Cinaps_runtime
cmdliner Cmdliner
cohttp Cohttp
cohttp-lwt Cohttp_lwt
cohttp-lwt-jsoo Cohttp_lwt_jsoo
cohttp-lwt-unix Cohttp_lwt_unix
conduit Conduit Conduit_trie Resolver
conduit-lwt Resolver_lwt
conduit-lwt-unix Conduit_lwt_launchd Conduit_lwt_server Conduit_lwt_tls Conduit_lwt_unix Conduit_lwt_unix_ssl Resolver_lwt_unix
config-file Config_file
containers CCArray CCArrayLabels CCAtomic CCBool CCByte_buffer CCByte_slice CCCanonical_sexp CCChar CCEither CCEqual CCEqualLabels CCFloat CCFormat CCFun CCHash CCHashtbl CCHeap CCIO CCInt CCInt32 CCInt64 CCList CCListLabels CCMap CCMonomorphic CCNativeint CCOpt CCOption CCOrd CCPair CCParse CCRandom CCRef CCResult CCSeq CCSet CCSexp CCSexp_intf CCSexp_lex CCString CCStringLabels CCUnit CCUnix CCUtf8_string CCVector Containers ContainersLabels Containers_bencode Containers_cbor Containers_codegen Containers_domain Containers_leb128 Containers_pp Containers_pvec Containers_scc Containers_top
containers-data CCBV CCBijection CCBitField CCCache CCDeque CCFQueue CCFun_vec CCGraph CCHashSet CCHashTrie CCHet CCImmutArray CCIntMap CCKTree CCLazy_list CCMixmap CCMixset CCMixtbl CCMultiMap CCMultiSet CCMutHeap CCMutHeap_intf CCPersistentArray CCPersistentHashtbl CCRAL CCRingBuffer CCSimple_queue CCTrie CCWBTree CCZipper Containers_data_top
cothreads Condition Cothread Event Mutex Stm Thread
cpdf Cpdfaddtext Cpdfannot Cpdfattach Cpdfbookmarks Cpdfchop Cpdfcolours Cpdfcommand Cpdfcomposition Cpdfcoord Cpdfcreate Cpdfdebug Cpdfdraft Cpdfdraw Cpdfdrawcontrol Cpdfembed Cpdferror Cpdfextracttext Cpdffont Cpdfimage Cpdfimpose Cpdfjpeg Cpdfjpeg2000 Cpdfjs Cpdfjson Cpdfmetadata Cpdfocg Cpdfpad Cpdfpage Cpdfpagelabels Cpdfpagespec Cpdfpng Cpdfportfolio Cpdfposition Cpdfpresent Cpdfprinttree Cpdfremovetext Cpdfshape Cpdfspot Cpdfsqueeze Cpdfstrftime Cpdftexttopdf Cpdftoc Cpdftruetype Cpdftweak Cpdftype Cpdfua Cpdfunicodedata Cpdfutil Cpdfxmlm Cpdfxobject Cpdfyojson
cppo_ocamlbuild Ocamlbuild_cppo
cpu Cpu
creal Cr Creal
crowbar Crowbar
crunch Crunch
cry Cry
cryptgps Crypt_3des Crypt_aux Crypt_blowfish Crypt_blowfish32 Crypt_des Cryptmodes_64 Cryptsystem_64
cryptokit Cryptokit CryptokitBignum
csexp Csexp
cstruct Cstruct Cstruct_cap
cstruct-lwt Lwt_cstruct
cstruct-sexp Cstruct_sexp
cstruct-unix Unix_cstruct
csv Csv
ctypes ComplexL Cstubs Cstubs_analysis Cstubs_c_language Cstubs_emit_c Cstubs_errors Cstubs_generate_c Cstubs_generate_ml Cstubs_internals Cstubs_inverted Cstubs_public_name Cstubs_structs Ctypes Ctypes_bigarray Ctypes_bigarray_stubs Ctypes_coerce Ctypes_memory Ctypes_memory_stubs Ctypes_path Ctypes_primitive_types Ctypes_primitives Ctypes_printers Ctypes_ptr Ctypes_roots_stubs Ctypes_static Ctypes_std_view_stubs Ctypes_std_views Ctypes_structs Ctypes_structs_computed Ctypes_top Ctypes_type_printing Ctypes_types Ctypes_value_printing Ctypes_value_printing_stubs Dl Foreign LDouble Libffi_abi PosixTypes
ctypes-foreign Ctypes_closure_properties Ctypes_ffi Ctypes_ffi_stubs Ctypes_foreign_basis Ctypes_weak_ref Dl Foreign Libffi_abi
cudf Cudf Cudf_822_lexer Cudf_822_parser Cudf_c Cudf_checker Cudf_conf Cudf_parser Cudf_printer Cudf_type_lexer Cudf_type_parser Cudf_types Cudf_types_pp
curl Curl Curl_lwt
curl_lwt Curl_lwt
curses Curses
dbus DBus
decimal Decimal
digestif Baijiu_keccak_256 Baijiu_sha3 Baijiu_sha3_256 Digestif
domain-local-await Domain_local_await
domain-local-timeout Domain_local_timeout
domain-name Domain_name
domainslib Domainslib
dose3 Dose_algo Dose_common Dose_versioning
dose3-extra Dose_debian Dose_doseparse Dose_extra Dose_npm Dose_opam2 Dose_opencsw Dose_pef
dscheck Dscheck
dssi Dssi
dtools Dtools
dune-build-info Build_info
dune-configurator Configurator
dune-glob Dune_glob
dune-private-libs Cache Dune_csexp Dune_filesystem_stubs Dune_lang Dune_meta_parser Dune_re Dune_section Dune_util Ocaml_config Stdune Xdg
dune-site Dune_site Dune_site_backend Dune_site_plugins Dune_site_private
duppy Duppy
duration Duration
dyn Dyn
easy-format Easy_format
eio Eio Eio_mock Eio_runtime_events Eio_unix Eio_utils
eio_linux Eio_linux
eio_main Eio_main
eio_posix Eio_posix
eliom Eliom Eliom_bus Eliom_client Eliom_client_base Eliom_client_core Eliom_client_main Eliom_client_value Eliom_comet Eliom_comet_base Eliom_common Eliom_common_base Eliom_config Eliom_content Eliom_content_ Eliom_content_core Eliom_content_sigs Eliom_cookies_base Eliom_cscache Eliom_error_pages Eliom_extension Eliom_form Eliom_form_sigs Eliom_lazy Eliom_lib Eliom_lib_base Eliom_mkreg Eliom_monitor Eliom_monitor_main Eliom_notif Eliom_parameter Eliom_parameter_base Eliom_parameter_sigs Eliom_process Eliom_react Eliom_reference Eliom_registration Eliom_registration_sigs Eliom_request Eliom_request_info Eliom_route Eliom_route_base Eliom_runtime Eliom_service Eliom_service_base Eliom_service_sigs Eliom_shared Eliom_shared_content Eliom_shared_sigs Eliom_state Eliom_syntax Eliom_tools Eliom_types Eliom_types_base Eliom_unwrap Eliom_uri Eliom_wrap Eliombuild Eliommod Eliommod_cli Eliommod_cookies Eliommod_datasess Eliommod_dom Eliommod_gc Eliommod_pagegen Eliommod_parameters Eliommod_persess Eliommod_sersess Eliommod_sessadmin Eliommod_sessexpl Eliommod_sessiongroups Eliommod_timeouts Ocamlbuild_eliom Ppx_eliom Ppx_eliom_client Ppx_eliom_server Ppx_eliom_type Ppx_eliom_utils
elpi Elpi Elpi_compiler Elpi_lexer_config Elpi_parser Elpi_runtime Elpi_util Trace_ppx Trace_ppx_runtime
eqaf Eqaf Eqaf_bigstring Eqaf_bytes Eqaf_cstruct
equeue Equeue Unixqueue Unixqueue_pollset Unixqueue_select Unixqueue_util Uq_client Uq_datagram Uq_engines Uq_engines_compat Uq_io Uq_libevent Uq_lwt Uq_mt Uq_multiplex Uq_resolver Uq_server Uq_socks5 Uq_transfer
equeue-gtk2 Uq_gtk Uq_gtk_helper
expat Expat
expect Expect ExpectPcre ExpectStr
extlib BitSet Dllist DynArray Enum ExtArray ExtBuffer ExtBytes ExtHashtbl ExtLib ExtList ExtString Global IO OptParse Option PMap RefList Std
extunix ExtUnix
ezjsonm Ezjsonm
ezjsonm-lwt Ezjsonm_lwt
faad Faad
facile Facile
ffmpeg Ffmpeg
ffmpeg-av Av
ffmpeg-avcodec Avcodec
ffmpeg-avdevice Avdevice
ffmpeg-avfilter Avfilter
ffmpeg-avutil Avutil
ffmpeg-swresample Swresample
ffmpeg-swscale Swscale
fieldslib Fieldslib
fileutils FilePath FileUtil FileUtilStr
findlib Findlib Findlib_config Fl_args Fl_dynload Fl_lint Fl_meta Fl_metascanner Fl_metatoken Fl_package_base Fl_split Fl_topo Ocaml_args Topfind
flac Flac Flac_decoder Flac_ogg
fmt Fmt Fmt_cli Fmt_tty
fpath Fpath
frei0r Frei0r
fs-io Fs_io
gavl Gavl
gd Gd Gdtest
gdome2 Gdome GdomeDOMExceptionT GdomeInit GdomeNodeTypeT GdomeT IAttr ICDATASection ICharacterData IComment IDOMImplementation IDOMString IDocument IDocumentFragment IDocumentType IElement IEntity IEntityReference IEvent IEventTarget IMutationEvent INamedNodeMap INode INodeList INotation IProcessingInstruction IText TAttr TCDATASection TCharacterData TComment TDOMImplementation TDOMString TDOMTimeStamp TDocument TDocumentFragment TDocumentType TElement TEntity TEntityReference TEvent TEventListener TEventTarget TMutationEvent TNamedNodeMap TNode TNodeList TNotation TProcessingInstruction TText
gen Gen GenClone GenLabels GenLabels_intf GenM GenMList GenM_intf GenShims_ Gen_intf
getopt Getopt
gettext Gettext GettextCategory GettextCharset GettextCompat GettextCompile GettextConfig GettextDummy GettextFormat GettextLocale GettextMo GettextModules GettextPo GettextRealize GettextTranslate GettextTypes GettextUtils
gettext-camomile GettextCamomile
gettext-stub GettextStub GettextStubCompat
gmap Gmap
gmp Gmp
gnuplot Gnuplot Gnuplot_common
graphics Graphics GraphicsX11
gsl Gsl
gstreamer Gstreamer
guestfs Guestfs
hex Hex
hivex Hivex
hmap Hmap
http Http
inifiles Inifiles Inilexer Parseini
inotify Inotify Lwt_inotify
integers Install_integer_printers Integer_printers Integers_top Signed Unsigned
iomux Iomux
ipaddr Ipaddr Ipaddr_top Ipaddr_unix
ipaddr-cstruct Ipaddr_cstruct
ipaddr-sexp Ipaddr_sexp
iter Iter IterBigarray IterLabels
jane-street-headers Jane_street_headers
js_of_ocaml Deriving_Json Deriving_Json_import Deriving_Json_lexer Js_of_ocaml
js_of_ocaml-compiler Js_of_ocaml_compiler Js_of_ocaml_compiler_dynlink Js_of_ocaml_compiler_runtime_files Jsoo_findlib_support Jsoo_runtime
js_of_ocaml-lwt Graphics_js Js_of_ocaml_lwt Lwt_log_js
js_of_ocaml-ocamlbuild Ocamlbuild_js_of_ocaml
js_of_ocaml-ppx Ppx_js Ppx_js_rewriter
js_of_ocaml-ppx_deriving_json Ppx_deriving_json
js_of_ocaml-toplevel Js_of_ocaml_toplevel Js_of_ocaml_toplevel_common
js_of_ocaml-tyxml Js_of_ocaml_tyxml
jsonm Jsonm
jst-config Config_h
kcas Kcas
kcas_data Kcas_data
kdf Hkdf Pbkdf Scrypt
lablgl Gl GlArray GlClear GlDraw GlFunc GlLight GlList GlMap GlMat GlMisc GlPix GlShader GlTex GluMat GluMisc GluNurbs GluQuadric GluTess Glut Raw Togl
lablgtk2 GAction GAssistant GBin GBroken GButton GContainer GData GDraw GEdit GFile GList GMain GMenu GMisc GObj GPack GPango GRange GText GToolbox GTree GUtil GWindow Gaux Gdk GdkEnums GdkEvent GdkKeysyms GdkPixbuf GlGtk Glib Gobject Gpointer Gtk GtkActionProps GtkAssistant GtkAssistantProps GtkBase GtkBaseProps GtkBin GtkBinProps GtkBroken GtkBrokenProps GtkButton GtkButtonProps GtkData GtkEdit GtkEditProps GtkEnums GtkFile GtkFileProps GtkInit GtkList GtkListProps GtkMain GtkMenu GtkMenuProps GtkMisc GtkMiscProps GtkObject GtkPack GtkPackProps GtkRange GtkRangeProps GtkSignal GtkSpell GtkStock GtkText GtkTextProps GtkThInit GtkThread GtkTree GtkTreeProps GtkWindow Gutf8 OgtkActionProps OgtkAssistantProps OgtkBaseProps OgtkBinProps OgtkBrokenProps OgtkButtonProps OgtkEditProps OgtkFileProps OgtkListProps OgtkMenuProps OgtkMiscProps OgtkPackProps OgtkRangeProps OgtkTextProps OgtkTreeProps Pango PangoEnums Rsvg
lablgtk2-extras Configwin Gdir Gmylist Gmytree Gstuff Gtke_install Gtke_version Okey
lablgtk3 Cairo_pango GAction GAssistant GBin GBuilder GButton GContainer GData GDraw GEdit GFile GMain GMenu GMisc GObj GPack GPango GRange GText GToolbox GTree GUtil GWindow Gaux Gdk GdkEnums GdkEvent GdkKeysyms GdkPixbuf Glib Gobject Gpointer Gtk GtkActionProps GtkAssistant GtkAssistantProps GtkBase GtkBaseProps GtkBin GtkBinProps GtkBuilder GtkBuilderProps GtkButton GtkButtonProps GtkContainers GtkContainersProps GtkData GtkEdit GtkEditProps GtkEnums GtkFile GtkFileProps GtkMain GtkMenu GtkMenuProps GtkMisc GtkMiscProps GtkObject GtkPack GtkPackProps GtkRange GtkRangeProps GtkSignal GtkStock GtkText GtkTextProps GtkThread GtkTree GtkTreeProps GtkWindow Gutf8 OgtkActionProps OgtkAssistantProps OgtkBaseProps OgtkBinProps OgtkBuilderProps OgtkButtonProps OgtkContainersProps OgtkEditProps OgtkFileProps OgtkMenuProps OgtkMiscProps OgtkPackProps OgtkRangeProps OgtkTextProps OgtkTreeProps Pango PangoEnums
lablgtk3-gtkspell3 GtkSpell
lablgtk3-sourceview3 GSourceView3 GtkSourceView3 GtkSourceView3Props GtkSourceView3_types OgtkSourceView3Props SourceView3Enums
labltk Balloon Bell Button CBell CButton CCanvas CCheckbutton CClipboard CDialog CEncoding CEntry CFocus CFont CFrame CGrab CGrid CImage CImagebitmap CImagephoto CLabel CListbox CMenu CMenubutton CMessage COption COptionmenu CPack CPalette CPixmap CPlace CRadiobutton CResource CScale CScrollbar CSelection CText CTk CTkvars CTkwait CToplevel CWinfo CWm Camltk Camltkwrap Canvas Checkbutton Clipboard Dialog Encoding Entry Fileevent Fileselect Focus Font Frame Frx_after Frx_color Frx_ctext Frx_dialog Frx_entry Frx_fillbox Frx_fit Frx_focus Frx_font Frx_listbox Frx_mem Frx_misc Frx_req Frx_rpc Frx_selection Frx_synth Frx_text Frx_widget Grab Grid Image Imagebitmap Imagephoto Jpf_font Label Labltk Listbox Menu Menubutton Message Option Optionmenu Pack Palette Pixmap Place Protocol Radiobutton Rawwidget Scale Scrollbar Selection Shell Text Textvariable Timer Tk Tkthread Tkvars Tkwait Toplevel Widget Winfo Wm
ladspa Ladspa
lambda-term LTerm LTerm_buttons_impl LTerm_color_mappings LTerm_containers_impl LTerm_dlist LTerm_draw LTerm_edit LTerm_editor LTerm_event LTerm_geom LTerm_history LTerm_inputrc LTerm_key LTerm_mouse LTerm_read_line LTerm_read_line_base LTerm_resource_lexer LTerm_resources LTerm_running_impl LTerm_scroll_impl LTerm_style LTerm_text LTerm_text_impl LTerm_toplevel_impl LTerm_ui LTerm_unix LTerm_vi LTerm_widget LTerm_widget_base_impl LTerm_widget_callbacks LTerm_widget_impl LTerm_windows LiteralIntf
lame Lame
lastfm Lastfm Lastfm_constants Lastfm_generic
ldap Lber Ldap_dn Ldap_dnlexer Ldap_dnparser Ldap_error Ldap_filter Ldap_filterlexer Ldap_filterparser Ldap_funclient Ldap_funserver Ldap_mutex Ldap_ooclient Ldap_protocol Ldap_schemalexer Ldap_schemaparser Ldap_toplevel Ldap_txooclient Ldap_types Ldap_url Ldap_urllexer Ldap_urlparser Ldif_changerec_lexer Ldif_changerec_oo Ldif_changerec_parser Ldif_oo Ldif_parser Ldif_types Ulist
ledit Cursor Ledit
lem_num Big_int_impl Bit Either Lem Lem_assert_extra Lem_basic_classes Lem_bool Lem_debug Lem_either Lem_function Lem_function_extra Lem_list Lem_list_extra Lem_machine_word Lem_map Lem_map_extra Lem_maybe Lem_maybe_extra Lem_num Lem_num_extra Lem_pervasives Lem_pervasives_extra Lem_relation Lem_set Lem_set_extra Lem_set_helpers Lem_show Lem_show_extra Lem_sorting Lem_string Lem_string_extra Lem_tuple Lem_word Nat_big_num Nat_num Pmap Pset Rational Rational_impl Vector Xstring
lem_zarith Big_int_impl Bit Either Lem Lem_assert_extra Lem_basic_classes Lem_bool Lem_debug Lem_either Lem_function Lem_function_extra Lem_list Lem_list_extra Lem_machine_word Lem_map Lem_map_extra Lem_maybe Lem_maybe_extra Lem_num Lem_num_extra Lem_pervasives Lem_pervasives_extra Lem_relation Lem_set Lem_set_extra Lem_set_helpers Lem_show Lem_show_extra Lem_sorting Lem_string Lem_string_extra Lem_tuple Lem_word Nat_big_num Nat_num Pmap Pset Rational Rational_impl Vector Xstring
libsail Libsail
libvirt Libvirt Libvirt_version
linenoise LNoise
linksem_num Abi_aarch64_le Abi_aarch64_le_elf_header Abi_aarch64_le_serialisation Abi_aarch64_program_header_table Abi_aarch64_relocation Abi_aarch64_section_header_table Abi_aarch64_symbol_table Abi_amd64 Abi_amd64_elf_header Abi_amd64_program_header_table Abi_amd64_relocation Abi_amd64_section_header_table Abi_amd64_serialisation Abi_amd64_symbol_table Abi_cheri_mips64 Abi_cheri_mips64_capability Abi_cheri_mips64_dynamic Abi_cheri_mips64_elf_header Abi_cheri_mips64_relocation Abi_classes Abi_mips64 Abi_mips64_dynamic Abi_mips64_elf_header Abi_mips64_program_header_table Abi_mips64_relocation Abi_mips64_section_header_table Abi_mips64_serialisation Abi_mips64_symbol_table Abi_power64 Abi_power64_dynamic Abi_power64_elf_header Abi_power64_relocation Abi_power64_section_header_table Abi_riscv Abi_riscv_elf_header Abi_riscv_program_header_table Abi_riscv_relocation Abi_riscv_section_header_table Abi_riscv_serialisation Abi_riscv_symbol_table Abi_utilities Abi_x86_relocation Abis Abstract_linker_script Archive Auxv Byte_pattern Byte_pattern_extra Byte_sequence Byte_sequence_impl Byte_sequence_wrapper Command_line Default_printing Dwarf Dwarf_ctypes Elf64_file_of_elf_memory_image Elf_dynamic Elf_file Elf_header Elf_interpreted_section Elf_interpreted_segment Elf_memory_image Elf_memory_image_of_elf64_file Elf_note Elf_program_header_table Elf_relocation Elf_section_header_table Elf_symbol_table Elf_types_native_uint Endianness Error Filesystem Filesystem_wrapper Gnu_ext_abi Gnu_ext_dynamic Gnu_ext_note Gnu_ext_program_header_table Gnu_ext_section_header_table Gnu_ext_section_to_segment_mapping Gnu_ext_symbol_versioning Gnu_ext_types_native_uint Harness_interface Hex_printing Input_list Ldconfig Link Linkable_list Linker_script Load Memory_image Memory_image_orderings Missing_pervasives Ml_bindings Multimap Sail_interface Show String_table Test_image Uint32_wrapper Uint64_wrapper
linksem_zarith Abi_aarch64_le Abi_aarch64_le_elf_header Abi_aarch64_le_serialisation Abi_aarch64_program_header_table Abi_aarch64_relocation Abi_aarch64_section_header_table Abi_aarch64_symbol_table Abi_amd64 Abi_amd64_elf_header Abi_amd64_program_header_table Abi_amd64_relocation Abi_amd64_section_header_table Abi_amd64_serialisation Abi_amd64_symbol_table Abi_cheri_mips64 Abi_cheri_mips64_capability Abi_cheri_mips64_dynamic Abi_cheri_mips64_elf_header Abi_cheri_mips64_relocation Abi_classes Abi_mips64 Abi_mips64_dynamic Abi_mips64_elf_header Abi_mips64_program_header_table Abi_mips64_relocation Abi_mips64_section_header_table Abi_mips64_serialisation Abi_mips64_symbol_table Abi_power64 Abi_power64_dynamic Abi_power64_elf_header Abi_power64_relocation Abi_power64_section_header_table Abi_riscv Abi_riscv_elf_header Abi_riscv_program_header_table Abi_riscv_relocation Abi_riscv_section_header_table Abi_riscv_serialisation Abi_riscv_symbol_table Abi_utilities Abi_x86_relocation Abis Abstract_linker_script Archive Auxv Byte_pattern Byte_pattern_extra Byte_sequence Byte_sequence_impl Byte_sequence_wrapper Command_line Default_printing Dwarf Dwarf_ctypes Elf64_file_of_elf_memory_image Elf_dynamic Elf_file Elf_header Elf_interpreted_section Elf_interpreted_segment Elf_memory_image Elf_memory_image_of_elf64_file Elf_note Elf_program_header_table Elf_relocation Elf_section_header_table Elf_symbol_table Elf_types_native_uint Endianness Error Filesystem Filesystem_wrapper Gnu_ext_abi Gnu_ext_dynamic Gnu_ext_note Gnu_ext_program_header_table Gnu_ext_section_header_table Gnu_ext_section_to_segment_mapping Gnu_ext_symbol_versioning Gnu_ext_types_native_uint Harness_interface Hex_printing Input_list Ldconfig Link Linkable_list Linker_script Load Memory_image Memory_image_orderings Missing_pervasives Ml_bindings Multimap Sail_interface Show String_table Test_image Uint32_wrapper Uint64_wrapper
llvm Llvm Llvm_AArch64 Llvm_AMDGPU Llvm_ARM Llvm_AVR Llvm_BPF Llvm_Hexagon Llvm_Lanai Llvm_LoongArch Llvm_M68k Llvm_MSP430 Llvm_Mips Llvm_NVPTX Llvm_PowerPC Llvm_RISCV Llvm_SPIRV Llvm_Sparc Llvm_SystemZ Llvm_VE Llvm_WebAssembly Llvm_X86 Llvm_XCore Llvm_Xtensa Llvm_all_backends Llvm_analysis Llvm_bitreader Llvm_bitwriter Llvm_debuginfo Llvm_executionengine Llvm_ipo Llvm_irreader Llvm_linker Llvm_passbuilder Llvm_passmgr_builder Llvm_scalar_opts Llvm_target Llvm_transform_utils Llvm_vectorize
lo Lo
logs Logs Logs_browser Logs_cli Logs_fmt Logs_lwt Logs_threaded
logs-syslog Logs_syslog Logs_syslog_lwt Logs_syslog_unix
lru Lru
luv Luv Luv_c_function_descriptions Luv_c_generated_functions Luv_c_generated_types Luv_c_type_descriptions Luv_c_types
luv_unix Luv_unix
lwt Lwt Lwt_bytes Lwt_condition Lwt_config Lwt_engine Lwt_features Lwt_fmt Lwt_gc Lwt_io Lwt_list Lwt_main Lwt_mutex Lwt_mvar Lwt_pool Lwt_pqueue Lwt_preemptive Lwt_process Lwt_result Lwt_rte Lwt_seq Lwt_sequence Lwt_stream Lwt_switch Lwt_sys Lwt_throttle Lwt_timeout Lwt_unix
lwt-dllist Lwt_dllist
lwt_direct Lwt_direct
lwt_log Lwt_daemon Lwt_log Lwt_log_core Lwt_log_rules
lwt_ppx Lwt_ppx Ppx_lwt
lwt_react Lwt_react
lwt_retry Lwt_retry
lwt_runtime_events Lwt_runtime_events
lwt_ssl Lwt_ssl
macaddr Macaddr Macaddr_top
mad Mad
magic Magic
magic-mime Magic_mime Mime_types
markup Markup
markup-lwt Markup_lwt Markup_lwt_unix
mccs Mccs Ocaml_mccs_glpk
mdx Mdx Mdx_test Mdx_top
mem_usage Mem_usage
menhirCST MenhirCST
menhirGLR MenhirGLR
menhirLib MenhirLib
menhirSdk MenhirSdk
merlin-lib Merlin_analysis Merlin_commands Merlin_config Merlin_dot_protocol Merlin_extend Merlin_index_format Merlin_kernel Merlin_sherlodoc Merlin_specific Merlin_utils Ocaml_compression Ocaml_parsing Ocaml_preprocess Ocaml_typing Ocaml_utils Os_ipc Query_commands Query_protocol
metadata Metadata
mew Mew
mew_vi Mew_vi
mirage-clock Mirage_clock
mirage-clock-unix Mclock Pclock
mirage-crypto Mirage_crypto
mirage-crypto-ec Mirage_crypto_ec
mirage-crypto-pk Mirage_crypto_pk
mirage-crypto-rng Mirage_crypto_rng Mirage_crypto_rng_lwt Mirage_crypto_rng_unix
mirage-kv Mirage_kv
mirage-kv-mem Mirage_kv_mem
mirage-ptime Mirage_ptime Mirage_ptime_set
mlpost Mlpost Mlpost_desc_options Mlpost_dot Mlpost_options Mlpost_version
mm Mm Mm_alsa Mm_ao Mm_audio Mm_base Mm_image Mm_mad Mm_midi Mm_oss Mm_pulseaudio Mm_sdl Mm_theora Mm_video
mmap Mmap
monolith Monolith
morbig Morbig
morsmall Morsmall Morsmall_utilities
mtime Mtime Mtime_clock
multicore-bench Multicore_bench
multicore-magic Multicore_magic
multicore-magic-dscheck Multicore_magic_dscheck
mysql Mysql
nbd NBD
netcamlbox Netcamlbox
netcgi2 Netcgi Netcgi1_compat Netcgi_ajp Netcgi_cgi Netcgi_common Netcgi_dbi Netcgi_fcgi Netcgi_scgi Netcgi_test
netcgi2-apache Netcgi_apache Netcgi_apache_mod Netcgi_modtpl
netcgi2-plex Netcgi_plex
netclient Netftp_client Netftp_data_endpoint Netftp_fs Nethttp_client Nethttp_client_conncache Nethttp_fs Netldap Netpop Netsmtp Nettelnet_client
nethttpd Nethttpd_engine Nethttpd_kernel Nethttpd_plex Nethttpd_reactor Nethttpd_services Nethttpd_types Nethttpd_util
netmulticore Netmcore Netmcore_array Netmcore_buffer Netmcore_camlbox Netmcore_condition Netmcore_hashtbl Netmcore_heap Netmcore_matrix Netmcore_mempool Netmcore_mutex Netmcore_process Netmcore_queue Netmcore_ref Netmcore_sem Netmcore_util
netplex Netplex_admin Netplex_cenv Netplex_config Netplex_container Netplex_controller Netplex_ctrl_aux Netplex_ctrl_clnt Netplex_ctrl_srv Netplex_encap Netplex_internal Netplex_kit Netplex_log Netplex_main Netplex_mbox Netplex_mp Netplex_mt Netplex_mutex Netplex_semaphore Netplex_sharedvar Netplex_sockserv Netplex_types Netplex_util Netplex_workload Rpc_netplex
netshm Netshm Netshm_array Netshm_data Netshm_hashtbl
netstring Netaccel Netaccel_link Netaddress Netascii_armor Netasn1 Netasn1_encode Netauth Netaux Netbuffer Netchannels Netchannels_crypto Netcompression Netconst Netconversion Netdate Netdb Netdn Netencoding Netfs Netglob Netglob_lex Netgssapi_auth Netgssapi_support Nethtml Nethtml_scanner Nethttp Netmappings Netmappings_asn1 Netmech_crammd5_sasl Netmech_digest Netmech_digest_http Netmech_digest_sasl Netmech_gs2_sasl Netmech_krb5_sasl Netmech_plain_sasl Netmech_scram Netmech_scram_gssapi Netmech_scram_http Netmech_scram_sasl Netmech_spnego_http Netmime Netmime_channels Netmime_header Netmime_string Netnumber Netoid Netpagebuffer Netsaslprep Netsaslprep_data Netsendmail Netsockaddr Netstream Netstring_str Netstring_stream Netstring_top Netstring_tstring Nettls_support Netulex Netunichar Neturl Neturl_ldap Netx509 Netx509_pubkey Netx509_pubkey_crypto Netxdr Netxdr_mstring
netstring-pcre Netstring_pcre
netsys Netexn Netlog Netsys Netsys_ciphers Netsys_conf Netsys_crypto Netsys_crypto_modes Netsys_crypto_types Netsys_digests Netsys_global Netsys_gssapi Netsys_impl_util Netsys_mem Netsys_oothr Netsys_oothr_mt Netsys_oothr_mt_init Netsys_pmanage Netsys_pollset Netsys_pollset_generic Netsys_pollset_posix Netsys_pollset_win32 Netsys_polypipe Netsys_polysocket Netsys_posix Netsys_rng Netsys_sasl Netsys_sasl_types Netsys_sasl_util Netsys_sem Netsys_signal Netsys_tls Netsys_tmp Netsys_types Netsys_win32 Netsys_xdr
nettls-gnutls Nettls_gnutls Nettls_gnutls_bindings Nettls_gnutls_config Nettls_nettle_bindings
netunidata Netmappings_iso Netmappings_jp Netmappings_kr Netmappings_other Netunichecksums Netuniconfig Netunidata Netuniinit
netzip Netgzip
nproc Nproc
num Arith_flags Arith_status Big_int Int_misc Nat Num Num_top Num_top_printers Ratio
num-top Num_top Num_top_printers
oasis BaseArgExt BaseBuilt BaseCheck BaseCompat BaseContext BaseCustom BaseData BaseDoc BaseDynVar BaseEnv BaseEnvLight BaseFileAB BaseGenerate BaseLog BaseMessage BaseOCamlcConfig BaseSetup BaseStandardVar BaseTest CLIArgExt CLICommon CLIPager CLISubCommand CustomPlugin DevFilesPlugin FormatExt InternalConfigurePlugin InternalInstallPlugin METAPlugin NonePlugin OASISBuildSection OASISBuiltinPlugins OASISContext OASISData OASISDataNotation OASISDocument OASISDynRun OASISExec OASISExecutable OASISExpr OASISFeatures OASISFileSystem OASISFileTemplate OASISFileUtil OASISFindlib OASISFlag OASISGettext OASISGraph OASISHostPath OASISLibrary OASISLicense OASISMessage OASISObject OASISPackage OASISParse OASISPlugin OASISSchema OASISSection OASISSetupUpdate OASISSourcePatterns OASISSourceRepository OASISString OASISTest OASISText OASISTypes OASISUnixPath OASISUtils OASISValues OASISVersion OCamlbuildCommon OCamlbuildDocPlugin OCamlbuildPlugin OMakePlugin PropList StdFilesPlugin
obus Hal_device Hal_interfaces Hal_manager Nm_access_point Nm_connection Nm_device Nm_dhcp4_config Nm_interfaces Nm_ip4_config Nm_ip6_config Nm_manager Nm_monitor Nm_ppp Nm_settings Nm_vpn_connection Nm_vpn_plugin Notification Notification_interfaces OBus_address OBus_address_lexer OBus_auth OBus_bus OBus_config OBus_connection OBus_context OBus_error OBus_info OBus_interfaces OBus_introspect OBus_introspect_ext OBus_match OBus_match_rule_lexer OBus_member OBus_message OBus_method OBus_name OBus_object OBus_path OBus_peer OBus_property OBus_protocol OBus_proxy OBus_resolver OBus_server OBus_signal OBus_string OBus_transport OBus_type_ext_lexer OBus_util OBus_uuid OBus_value OBus_wire OBus_xml_parser Policy_kit Policy_kit_interfaces Ppx_obus UDisks UDisks_adapter UDisks_device UDisks_expander UDisks_interfaces UDisks_monitor UDisks_port UPower UPower_device UPower_interfaces UPower_monitor UPower_policy UPower_wakeups
ocaml-compiler-libs Ocaml_bytecomp Ocaml_common Ocaml_optcomp Ocaml_shadow Ocaml_toplevel
ocaml-migrate-parsetree Migrate_parsetree
ocaml-version Ocaml_version
ocaml_intrinsics_kernel Ocaml_intrinsics_kernel
ocamlbuild Ocamlbuild_executor Ocamlbuild_pack Ocamlbuild_plugin Ocamlbuild_unix_plugin Signatures
ocamlformat Bin_conf Ocamlformat_rpc Ocamlformat_rpc_lib_protocol
ocamlformat-lib Ocamlformat_format Ocamlformat_lib Ocamlformat_ocaml_common Ocamlformat_odoc_parser Ocamlformat_parser_extended Ocamlformat_parser_shims Ocamlformat_parser_standard Ocamlformat_stdlib Ocamlformat_stdlib_shims
ocamlformat-rpc-lib Ocamlformat_rpc_lib
ocamlgraph Graph
ocamlodbc Ocamlodbc
ocamlviz Monitor_sig Ocamlviz Ocamlviz_threads Pa_ocamlviz Protocol
ocp-indent Approx_lexer Approx_tokens Compat IndentBlock IndentConfig IndentExtend IndentLoader IndentPrinter IndentWarning Nstream Pos Util
ocplib-endian EndianBigstring EndianBytes EndianString
ocplib-simplex OcplibSimplex
ocsigenserver Accesscontrol Authbasic Cors Deflatemod Dynlink_wrapper Extendconfiguration Ocsigen_cache Ocsigen_charset_mime Ocsigen_cohttp Ocsigen_command Ocsigen_config Ocsigen_config_static Ocsigen_cookie_map Ocsigen_extensions Ocsigen_header Ocsigen_lib Ocsigen_lib_base Ocsigen_loader Ocsigen_local_files Ocsigen_messages Ocsigen_multipart Ocsigen_parseconfig Ocsigen_request Ocsigen_response Ocsigen_server Ocsigen_stream Outputfilter Polytables Redirectmod Revproxy Rewritemod Staticmod Userconf
ocsipersist Ocsipersist
ocsipersist-lib Ocsipersist_lib
ocsipersist-pgsql Ocsipersist Ocsipersist_settings
ocsipersist-pgsql-config Ocsipersist_config
ocsipersist-sqlite Ocsipersist Ocsipersist_settings
ocsipersist-sqlite-config Ocsipersist_config
octavius Octavius
odoc Ocamlary Odoc_document Odoc_examples Odoc_html Odoc_html_frontend Odoc_html_support_files Odoc_index Odoc_json_index Odoc_latex Odoc_loader Odoc_manpage Odoc_markdown Odoc_model Odoc_model_desc Odoc_occurrences Odoc_odoc Odoc_search Odoc_utils Odoc_xref2 Odoc_xref_test Syntax_highlighter
odoc-parser Odoc_parser
ogg Ogg Ogg_decoder
ohex Ohex
omd Html_characters Omd Omd_backend Omd_html Omd_lexer Omd_lexer_fs Omd_parser Omd_representation Omd_utils Omd_xtxt
opam-0install-cudf Opam_0install_cudf
opam-file-format OpamBaseParser OpamLexer OpamParser OpamParserTypes OpamPrinter
optint Optint
opus Opus Opus_decoder
ordering Ordering
oseq OSeq
ounit2 OUnit OUnit2 OUnitAssert OUnitBracket OUnitCache OUnitCheckEnv OUnitChooser OUnitConf OUnitCore OUnitDiff OUnitLogger OUnitLoggerCI OUnitLoggerHTML OUnitLoggerHTMLData OUnitLoggerJUnit OUnitLoggerStd OUnitPlugin OUnitPropList OUnitResultSummary OUnitRunner OUnitRunnerProcesses OUnitShared OUnitState OUnitTest OUnitTestData OUnitThreads OUnitUtils
pa_ounit Pa_ounit Pa_ounit_lib
pam Pam
parany Parany
parmap Bytearray Parmap Parmap_compat Parmap_utils Setcore
parsexp Parsexp
patch Patch
pbkdf Pbkdf
pcap Pcap
pcre Pcre
pcre2 Pcre2
perl Perl Pl_Data_Dumper Pl_Date_Calc Pl_Date_Format Pl_Date_Parse Pl_HTML_Element Pl_HTML_Form Pl_HTML_Parser Pl_HTML_TreeBuilder Pl_HTTP_Cookies Pl_HTTP_Headers Pl_HTTP_Message Pl_HTTP_Request Pl_HTTP_Request_Common Pl_HTTP_Response Pl_LWP_UserAgent Pl_Template Pl_URI Pl_WWW_Mechanize
pgocaml PGOCaml PGOCaml_aux PGOCaml_config PGOCaml_generic
pgocaml_ppx Pgocaml_ppx
plplot Plplot
plugin-loader PluginLoader
portaudio Portaudio
posix-base Posix_base
posix-errno Posix_errno Posix_errno_constants Posix_errno_stubs
posix-getopt Posix_getopt Posix_getopt_stubs Posix_getopt_types
posix-math2 Posix_math Posix_math_constants Posix_math_stubs Posix_math_types
posix-resource Posix_resource Posix_resource_constants Posix_resource_stubs Posix_resource_types
posix-signal Posix_signal Posix_signal_constants Posix_signal_stubs Posix_signal_types
posix-socket Posix_socket Posix_socket_constants Posix_socket_stubs Posix_socket_types
posix-socket-unix Posix_socket_unix Posix_socket_unix_constants Posix_socket_unix_types
posix-stat Posix_stat Posix_stat_constants Posix_stat_stubs Posix_stat_types
posix-time2 Posix_time2 Posix_time2_constants Posix_time2_stubs Posix_time2_types
posix-types Posix_types Posix_types_constants
posix-uname Posix_uname Posix_uname_constants Posix_uname_stubs Posix_uname_types
posix-unistd Posix_unistd Posix_unistd_constants Posix_unistd_stubs Posix_unistd_stubs_unlocked
postgresql Postgresql
pp Pp
pprint PPrint PPrintEngine
ppx_assert Ppx_assert Ppx_assert_lib
ppx_base Ppx_base
ppx_bench Ppx_bench Ppx_bench_lib
ppx_bin_prot Bin_shape_expand Ppx_bin_prot
ppx_bitstring Ppx_bitstring
ppx_cold Ppx_cold
ppx_compare Ppx_compare Ppx_compare_expander Ppx_compare_lib
ppx_cstruct Ppx_cstruct
ppx_custom_printf Ppx_custom_printf
ppx_decimal Ppx_decimal
ppx_derivers Ppx_derivers
ppx_deriving Ppx_deriving Ppx_deriving_create Ppx_deriving_enum Ppx_deriving_eq Ppx_deriving_fold Ppx_deriving_iter Ppx_deriving_make Ppx_deriving_map Ppx_deriving_ord Ppx_deriving_runtime Ppx_deriving_show Ppx_deriving_std
ppx_deriving_yojson Ppx_deriving_yojson Ppx_deriving_yojson_runtime
ppx_enumerate Ppx_enumerate Ppx_enumerate_lib
ppx_expect Expect_test_config Expect_test_config_types Make_corrected_file Ppx_expect Ppx_expect_evaluator Ppx_expect_runtime
ppx_fields_conv Ppx_fields_conv
ppx_globalize Ppx_globalize
ppx_hash Ppx_hash Ppx_hash_expander Ppx_hash_lib
ppx_here Ppx_here Ppx_here_expander Ppx_here_lib
ppx_import Ppx_import
ppx_inline_test Inline_test_config Ppx_inline_test Ppx_inline_test_drop Ppx_inline_test_lib Ppx_inline_test_libname Ppx_inline_test_runner Ppx_inline_test_runner_lib
ppx_js_style Ppx_js_style
ppx_let Ppx_let Ppx_let_expander
ppx_optcomp Ppx_optcomp
ppx_sexp_conv Ppx_sexp_conv Ppx_sexp_conv_expander Ppx_sexp_conv_lib
ppx_sexp_message Ppx_sexp_message Ppx_sexp_message_expander
ppx_sexp_value Ppx_sexp_value
ppx_stable_witness Ppx_stable_witness Ppx_stable_witness_runtime Stable_witness
ppx_string Ppx_string Ppx_string_runtime
ppx_tools Ast_convenience Ast_lifter Ast_mapper_class Ppx_metaquot
ppx_variants_conv Ppx_variants_conv
ppx_yojson_conv Ppx_yojson_conv Ppx_yojson_conv_expander
ppx_yojson_conv_lib Ppx_yojson_conv_lib
ppxlib Astlib Ppxlib Ppxlib_ast Ppxlib_metaquot Ppxlib_metaquot_lifters Ppxlib_print_diff Ppxlib_runner Ppxlib_runner_as_ppx Ppxlib_traverse Ppxlib_traverse_builtins Stdppx
ppxlib_jane Ppxlib_jane
process Process
psmt2-frontend Psmt2Frontend
psq Psq
ptime Ptime Ptime_clock
ptmap Ptmap
pulseaudio Pulseaudio
pxp-engine Pxp_aux Pxp_codewriter Pxp_core_parser Pxp_core_types Pxp_dfa Pxp_document Pxp_dtd Pxp_dtd_parser Pxp_entity Pxp_entity_manager Pxp_ev_parser Pxp_event Pxp_lex_aux Pxp_lexer_types Pxp_lexers Pxp_lexing Pxp_lib Pxp_marshal Pxp_reader Pxp_top Pxp_tree_parser Pxp_types Pxp_yacc
pxp-lex-iso88591 Pxp_lex_iso88591_01 Pxp_lex_link_iso88591
pxp-lex-iso885910 Pxp_lex_iso885910_01 Pxp_lex_link_iso885910
pxp-lex-iso885913 Pxp_lex_iso885913_01 Pxp_lex_link_iso885913
pxp-lex-iso885914 Pxp_lex_iso885914_01 Pxp_lex_link_iso885914
pxp-lex-iso885915 Pxp_lex_iso885915_01 Pxp_lex_link_iso885915
pxp-lex-iso885916 Pxp_lex_iso885916_01 Pxp_lex_link_iso885916
pxp-lex-iso88592 Pxp_lex_iso88592_01 Pxp_lex_link_iso88592
pxp-lex-iso88593 Pxp_lex_iso88593_01 Pxp_lex_link_iso88593
pxp-lex-iso88594 Pxp_lex_iso88594_01 Pxp_lex_link_iso88594
pxp-lex-iso88595 Pxp_lex_iso88595_01 Pxp_lex_link_iso88595
pxp-lex-iso88596 Pxp_lex_iso88596_01 Pxp_lex_link_iso88596
pxp-lex-iso88597 Pxp_lex_iso88597_01 Pxp_lex_link_iso88597
pxp-lex-iso88598 Pxp_lex_iso88598_01 Pxp_lex_link_iso88598
pxp-lex-iso88599 Pxp_lex_iso88599_01 Pxp_lex_link_iso88599
pxp-lex-utf8 Pxp_lex_link_utf8 Pxp_lex_utf8_01 Pxp_lex_utf8_02 Pxp_lex_utf8_03 Pxp_lex_utf8_04 Pxp_lex_utf8_05 Pxp_lex_utf8_06 Pxp_lex_utf8_07 Pxp_lex_utf8_08 Pxp_lex_utf8_09 Pxp_lex_utf8_10 Pxp_lex_utf8_11 Pxp_lex_utf8_12 Pxp_lex_utf8_13 Pxp_lex_utf8_14 Pxp_lex_utf8_15 Pxp_lex_utf8_16 Pxp_lex_utf8_17 Pxp_lex_utf8_18
pxp-ulex-utf8 Pxp_ulex_link_utf8 Pxp_ulex_utf8_01
pyml Numpy Py Pycaml Pyml_arch Pyops Pytypes Pyutils Pywrappers
qcheck QCheck_runner
qcheck-alcotest QCheck_alcotest
qcheck-core QCheck QCheck2 QCheck_base_runner
qcheck-lin Lin Lin_domain Lin_effect Lin_thread
qcheck-multicoretests-util Util
qcheck-ounit QCheck_ounit
qcheck-stm STM STM_domain STM_sequential STM_thread
qtest Qtestlib
randomconv Randomconv
re Re Re_emacs Re_glob Re_pcre Re_perl Re_posix Re_str
react React
reactiveData ReactiveData
reins Reins
res Res
result Result
rope Rope Rope_top
rpc Rpc Rpc_auth_gssapi Rpc_auth_gssapi_aux Rpc_auth_sys Rpc_client Rpc_client_pre Rpc_common Rpc_packer Rpc_portmapper Rpc_portmapper_aux Rpc_portmapper_clnt Rpc_portmapper_impl Rpc_program Rpc_proxy Rpc_server Rpc_simple_client Rpc_transport Rpc_util
rpc-auth-local Rpc_auth_local
rpc-generator Config Direct Generate Lexer Main Options Parser Rename Syntax
rresult Rresult
rss Rss
samplerate Samplerate
saturn Saturn
sdl Sdl Sdlcdrom Sdlevent Sdlgfx Sdlgl Sdljoystick Sdlkey Sdlloader Sdlmixer Sdlmouse Sdltimer Sdlttf Sdlvideo Sdlwm
sedlex Sedlex_compiler Sedlex_ppx Sedlexing
sexplib Sexplib Sexplib_num Sexplib_unix
sexplib0 Sexplib0
sha Sha1 Sha256 Sha512
shell Shell Shell_fs Shell_sys Shell_uq
shine Shine
shout Shout
slice Bytes_labels Slice Slice_bstr Slice_bytes
soundtouch Soundtouch
spawn Spawn
spdx_licenses Spdx_licenses
speex Speex Speex_decoder
splittable_random Splittable_random
sqlite3 Sqlite3
ssl Ssl Ssl_threads
stdcompat Stdcompat
stdio Stdio
stdlib-random Random3 Random4 Random5 Random5o
stdune Stdune
stringext Stringext
swhid_core Swhid_core
syslog Syslog
syslog-message Syslog_message
taglib Taglib
testo Testo
testo-diff Testo_diff
testo-lwt Testo_lwt
testo-util Testo_util
theora Theora Theora_decoder
thread-table Thread_table
time_now Time_now
top-closure Top_closure
tophide Tophide
topkg Topkg
trie Trie
typerep Typerep_lib
tyxml Html_f Html_sigs Html_types Svg_f Svg_sigs Svg_types Tyxml Tyxml_html Tyxml_svg Tyxml_xml Xml_iter Xml_print Xml_sigs Xml_stream Xml_wrap
ulex Ulexing Utf8
ulex-camlp5 Ulexing Utf8
unix-errno Errno Errno_host Errno_map_linux_4_4_6 Errno_map_osx_10_11_4 Errno_unix Unix_errno_bindings Unix_errno_generated Unix_errno_types Unix_errno_types_detected
uri Uri Uri_services Uri_services_full
uri-sexp Uri_sexp
uring Uring
usb USB
utop UTop UTop_compat UTop_complete UTop_history UTop_lexer UTop_main UTop_private UTop_styles UTop_token
uucd Uucd
uucp Uucp Uucp_age Uucp_age_data Uucp_alpha Uucp_alpha_data Uucp_block Uucp_block_base Uucp_block_data Uucp_break Uucp_break_base Uucp_break_data Uucp_case Uucp_case_data Uucp_case_fold Uucp_case_fold_data Uucp_case_map Uucp_case_map_data Uucp_case_nfkc Uucp_case_nfkc_data Uucp_case_nfkc_simple_data Uucp_cjk Uucp_cjk_data Uucp_cmap Uucp_emoji Uucp_emoji_data Uucp_fmt Uucp_func Uucp_func_data Uucp_gc Uucp_gc_base Uucp_gc_data Uucp_gen Uucp_gen_data Uucp_hangul Uucp_hangul_base Uucp_hangul_data Uucp_id Uucp_id_data Uucp_name Uucp_name_base Uucp_name_data Uucp_num Uucp_num_base Uucp_num_data Uucp_rmap Uucp_script Uucp_script_base Uucp_script_data Uucp_tmap Uucp_tmap5bytes Uucp_tmapbool Uucp_tmapbyte Uucp_version_data Uucp_white Uucp_white_data
uuidm Uuidm
uunf Uunf Uunf_data Uunf_fmt Uunf_string Uunf_tmap Uunf_tmapbool Uunf_tmapbyte
uuseg Uuseg Uuseg_string
uutf Uutf
variantslib Variantslib
visitors Ppx_deriving_visitors VisitorsRuntime
voaacenc Voaacenc
vorbis Vorbis Vorbis_decoder
wasm_of_ocaml-compiler Wasm_of_ocaml_compiler Wasm_of_ocaml_compiler_dynlink
websocket Websocket
websocket-lwt-unix Websocket_cohttp_lwt Websocket_lwt_unix
why3 Why3
x509 X509
xdg Xdg
xml-light Dtd Xml XmlParser Xml_lexer Xml_light_dtd_check Xml_light_errors Xml_light_types Xml_light_utils Xml_parser
xmlm Xmlm
xmlplaylist Xmlplaylist
xmlrpc-light XmlRpc XmlRpcBase64 XmlRpcDateTime XmlRpcServer
xstr Xstr_match Xstr_search Xstr_split
xstrp4 Xstrp4_here Xstrp4_here_lexer Xstrp4_here_types
yojson Yojson
zarith Big_int_Z Q Z
zarith_stubs_js Zarith_stubs_js
zed Zed_char Zed_cursor Zed_edit Zed_input Zed_lines Zed_macro Zed_re Zed_rope Zed_string Zed_utf8 Zed_utils
zip Gzip Zip Zlib
`;
