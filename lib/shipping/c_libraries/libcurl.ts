// libcurl for HTTP and HTTPS, which dk's bundled download library depends on. Windows has TLS and
// its certificates built in. The other systems get the distribution's OpenSSL where it is available
// prebuilt, and otherwise Mbed TLS.

import { basename } from "../../base/path.ts";
import { filesUnder } from "../debian_source.ts";
import { defines } from "../defines.ts";
import {
  buildLibrary,
  type BuiltLibrary,
  cFilesUnder,
  type LibraryContext,
} from "./build_library.ts";
import CA_BUNDLE from "./ca_bundle.c" with { type: "text" };
import type { LibraryCompiler, SourceGroup } from "./library_compiler.ts";

const POSIX = `USE_THREADS_POSIX USE_UNIX_SOCKETS ENABLE_IPV6 USE_IPV6 STDC_HEADERS
  SIZEOF_INT=4 SIZEOF_OFF_T=8 SIZEOF_CURL_OFF_T=8 SIZEOF_TIME_T=8 SIZEOF_CURL_SOCKET_T=4`;

const POSIX_HAS = `ARPA_INET_H FCNTL_H NETDB_H NETINET_IN_H NETINET_TCP_H NET_IF_H POLL_H PTHREAD_H
  PWD_H SIGNAL_H STDBOOL_H STDINT_H STDLIB_H STRINGS_H STRING_H SYS_IOCTL_H SYS_SELECT_H
  SYS_SOCKET_H SYS_STAT_H SYS_TIME_H SYS_TYPES_H SYS_UN_H TIME_H UNISTD_H ERRNO_H STDATOMIC_H ATOMIC
  BOOL_T LONGLONG STRUCT_TIMEVAL STRUCT_SOCKADDR_STORAGE SOCKADDR_IN6_SIN6_SCOPE_ID SOCKET
  SOCKETPAIR SELECT RECV SEND FCNTL FCNTL_O_NONBLOCK GETADDRINFO GETADDRINFO_THREADSAFE FREEADDRINFO
  GETHOSTNAME GETPEERNAME GETSOCKNAME GETTIMEOFDAY CLOCK_GETTIME_MONOTONIC GMTIME_R INET_NTOP
  INET_PTON IF_NAMETOINDEX FTRUNCATE PIPE SIGACTION SIGNAL STRCASECMP STRDUP STRTOK_R STRTOLL
  STRERROR_R POSIX_STRERROR_R`;

// The files of disabled protocols and backends. Compiling them would only spend time on system
// headers.
const LEFT_OUT = new Set(
  `dict file ftp ftplistparser gopher imap ldap openldap mqtt pingpong pop3 curl_rtmp rtsp smb smtp
  telnet tftp amigaos bearssl gskit gtls nss rustls sectransp wolfssl libssh libssh2
  wolfssh curl_msh3 curl_ngtcp2 curl_quiche`.split(/\s+/),
);

function posixConfig({ system, bits, name }: LibraryCompiler["platform"], tls: string): string {
  const common = `${POSIX} ${POSIX_HAS.replace(/\w+/g, "HAVE_$&")} OS="${name}" CURL_OS="${name}"
    SIZEOF_LONG=${bits / 8} SIZEOF_SIZE_T=${bits / 8} ${tls}`;
  if (system === "linux") {
    return defines(`${common} HAVE_POLL HAVE_POLL_FINE HAVE_MSG_NOSIGNAL`) +
      "const char *dk_ca_bundle(void);\n";
  }
  // If it detected macOS, libcurl would ask a framework for proxy settings, and zig has no
  // frameworks.
  return defines(`${common} CURL_CA_BUNDLE="/etc/ssl/cert.pem"`) +
    "#include <TargetConditionals.h>\n#undef TARGET_OS_OSX\n#undef TARGET_OS_MAC\n";
}

/**
 * libcurl for the compiler's platform, built on first use. With `openssl`, the program must also
 * link OpenSSL and zlib, whose headers the compiler must find.
 */
export function openLibcurl(
  context: LibraryContext,
  { openssl = false }: { openssl?: boolean } = {},
): Promise<BuiltLibrary> {
  const { platform } = context.cc, isWindows = platform.system === "windows";
  const hasMbedTls = !isWindows && !openssl;
  const config = posixConfig(
    platform,
    openssl ? "USE_OPENSSL HAVE_LIBZ HAVE_ZLIB_H" : "USE_MBEDTLS",
  );
  return buildLibrary(context, {
    name: "curl",
    packages: ["curl", ...hasMbedTls ? ["libmbedtls-dev"] : []],
    inputs: [config, CA_BUNDLE],
    flags: ["-DCURL_STATICLIB"],
    prepare([curl, tls]) {
      const system = isWindows
        ? ["-DUSE_WINDOWS_SSPI", "-DUSE_SCHANNEL", "-DUSE_IPV6", "-D_WIN32_WINNT=0x0601"]
        : ["-DHAVE_CONFIG_H"];
      const common = ["-DNDEBUG", ...tls ? [`-I${tls}/include`] : []];
      const flags = [
        ...[...common, ...system, "-DBUILDING_LIBCURL", "-DCURL_STATICLIB", "-DHTTP_ONLY"],
        ...[`-I${curl}/include`, `-I${curl}/lib`],
      ];
      if (!isWindows) Deno.writeTextFileSync(`${curl}/lib/curl_config.h`, config);
      const bundle = platform.system === "linux" ? ["-DCURL_CA_BUNDLE=dk_ca_bundle()"] : [];
      if (bundle[0]) Deno.writeTextFileSync(`${curl}/lib/ca_bundle.c`, CA_BUNDLE);
      const files = cFilesUnder(`${curl}/lib`).filter((path) =>
        !LEFT_OUT.has(basename(path, ".c"))
      );
      // version.c needs the CA bundle's path to be a constant, and only reports it, so it gets
      // none.
      const reportsBundle = (path: string): boolean => basename(path) === "version.c";
      const groups: SourceGroup[] = [
        { files: files.filter((path) => !reportsBundle(path)), flags: [...flags, ...bundle] },
        { files: files.filter(reportsBundle), flags },
      ];
      if (tls) {
        groups.push({
          files: cFilesUnder(`${tls}/library`),
          flags: [...common, `-I${tls}/library`],
        });
      }
      const headers = filesUnder(`${curl}/include/curl`).filter((path) => path.endsWith(".h"));
      return { groups, headers, headerFolder: "curl" };
    },
  });
}

/**
 * The `config.h` of the OCaml package curl, whose sources are in `sources`. Like its `configure`,
 * this records which names libcurl's headers declare.
 */
export function ocurlConfig(sources: string, { include }: BuiltLibrary): string {
  const code = filesUnder(include).map((path) => Deno.readTextFileSync(path)).join("\n");
  const declared = new Set(code.replace(/\/\*[^]*?\*\//g, "").toUpperCase().match(/\w+/g));
  const asked = Deno.readTextFileSync(`${sources}/config.h.in`).match(/(?<=#undef HAVE_DECL_)\w+/g);
  const answers = asked?.map((name) => `HAVE_DECL_${name}=${Number(declared.has(name))}`) ?? [];
  return defines(["HAVE_CURL_CURL_H HAVE_CURL_MULTI_POLL", ...answers].join(" "));
}
