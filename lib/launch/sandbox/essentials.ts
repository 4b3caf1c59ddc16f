// What every program in the sandbox is granted by default, because none could start without it.
// Nothing here holds the user's own data.

const LIBRARIES = [
  "/lib",
  "/lib64",
  "/usr/lib",
  "/usr/lib64",
  "/usr/libexec",
  "/usr/local/lib",
  "/usr/share",
  "/nix/store",
  "/etc/ld.so.cache",
  "/etc/localtime",
];

/** Devices that every program may read and write. */
export const DEVICES: readonly string[] = ["/dev/null", "/dev/zero", "/dev/full", "/dev/tty"];

/** What every program may read. */
export const SYSTEM_FILES: readonly string[] = [
  ...LIBRARIES,
  ...DEVICES,
  "/dev/random",
  "/dev/urandom",
];

/** The system's dynamic loaders, which every dynamically linked program executes. */
export const LOADERS: readonly string[] = [
  "/lib64/ld-linux-x86-64.so.2",
  "/lib/ld-linux-aarch64.so.1",
];

/** The files needed to resolve a host name and check a certificate. */
export const NETWORK_FILES: readonly string[] = [
  "/etc/hosts",
  "/etc/host.conf",
  "/etc/resolv.conf",
  "/etc/nsswitch.conf",
  "/etc/gai.conf",
  "/etc/services",
  "/etc/protocols",
  "/etc/ssl/certs",
  "/etc/ssl/cert.pem",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/openssl.cnf",
  "/etc/pki/tls/certs",
  "/etc/pki/ca-trust",
  "/etc/ca-certificates",
];

/** Where the system's programs are. */
export const PROGRAM_FOLDERS: readonly string[] = ["/bin", "/usr/bin", "/usr/local/bin"];

/** What a C compiler reads beside the system's libraries. */
export const C_COMPILER_FILES: readonly string[] = [
  "/usr/include",
  "/usr/local/include",
  "/usr/aarch64-linux-gnu",
  "/usr/x86_64-linux-gnu",
  "/usr/x86_64-w64-mingw32",
];

/** The variables that a script inherits. */
export const SCRIPT_VARIABLES: readonly string[] = [
  "PATH",
  "LANG",
  "LC_*",
  "TZ",
  "TERM",
  "NO_COLOR",
  "OCAMLRUNPARAM",
  "OCAMLLIB",
  "CAML_LD_LIBRARY_PATH",
  "LD_LIBRARY_PATH",
];

/** The variables that a compiler inherits. */
export const TOOL_VARIABLES: readonly string[] = [
  ...SCRIPT_VARIABLES,
  "OCAML*",
  "CAML*",
  "CONDA_*",
  "LIBRARY_PATH",
  "PKG_CONFIG_*",
];
