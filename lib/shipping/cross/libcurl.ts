// libcurl for HTTP and HTTPS, which dk's own download library stands on. Windows has TLS and its
// certificates built in; the other systems get Mbed TLS.

import { listIfExists, writeAtomically } from "../../base/files.ts";
import { basename } from "../../base/path.ts";
import { fetchDebianSource } from "../../toolchain/install_tool.ts";
import type { ToolchainRequest } from "../../toolchain/toolchain.ts";
import { buildOnce } from "./build_once.ts";
import { type CCompiler, type SourceGroup, ZIG_VERSION } from "./c_compiler.ts";
import { filesUnder, unpackPatched } from "./debian_source.ts";
import { defines } from "./runtime_config.ts";
import type { Platform } from "../targets.ts";

const POSIX = `USE_MBEDTLS USE_THREADS_POSIX USE_UNIX_SOCKETS ENABLE_IPV6 USE_IPV6 STDC_HEADERS
  SIZEOF_INT=4 SIZEOF_OFF_T=8 SIZEOF_CURL_OFF_T=8 SIZEOF_TIME_T=8 SIZEOF_CURL_SOCKET_T=4`;

const POSIX_HAS = `ARPA_INET_H FCNTL_H NETDB_H NETINET_IN_H NETINET_TCP_H NET_IF_H POLL_H PTHREAD_H
  PWD_H SIGNAL_H STDBOOL_H STDINT_H STDLIB_H STRINGS_H STRING_H SYS_IOCTL_H SYS_SELECT_H
  SYS_SOCKET_H SYS_STAT_H SYS_TIME_H SYS_TYPES_H SYS_UN_H TIME_H UNISTD_H ERRNO_H STDATOMIC_H ATOMIC
  BOOL_T LONGLONG STRUCT_TIMEVAL STRUCT_SOCKADDR_STORAGE SOCKADDR_IN6_SIN6_SCOPE_ID SOCKET
  SOCKETPAIR SELECT RECV SEND FCNTL FCNTL_O_NONBLOCK GETADDRINFO GETADDRINFO_THREADSAFE FREEADDRINFO
  GETHOSTNAME GETPEERNAME GETSOCKNAME GETTIMEOFDAY CLOCK_GETTIME_MONOTONIC GMTIME_R INET_NTOP
  INET_PTON IF_NAMETOINDEX FTRUNCATE PIPE SIGACTION SIGNAL STRCASECMP STRDUP STRTOK_R STRTOLL
  STRERROR_R POSIX_STRERROR_R`;

// The files of the protocols that are left out would each cost the reading of the system's headers.
const LEFT_OUT = new Set(
  `dict file ftp ftplistparser gopher imap ldap openldap mqtt pingpong pop3 curl_rtmp rtsp smb smtp
  telnet tftp amigaos bearssl gskit gtls nss openssl rustls sectransp wolfssl libssh libssh2
  wolfssh curl_msh3 curl_ngtcp2 curl_quiche`.split(/\s+/),
);

/** libcurl, built for one platform. */
export interface Libcurl {
  readonly archive: string;
  /** The folder that holds `curl/curl.h`. */
  readonly include: string;
  /** Changes when the library does. */
  readonly identity: string;
}

function posixConfig({ system, bits, name }: Platform): string {
  const common = `${POSIX} ${POSIX_HAS.replace(/\w+/g, "HAVE_$&")} OS="${name}" CURL_OS="${name}"
    SIZEOF_LONG=${bits / 8} SIZEOF_SIZE_T=${bits / 8}`;
  if (system === "linux") {
    const bundle = 'CURL_CA_BUNDLE="/etc/ssl/certs/ca-certificates.crt"';
    return defines(`${common} ${bundle} HAVE_POLL HAVE_POLL_FINE HAVE_MSG_NOSIGNAL`);
  }
  // Knowing of macOS, libcurl would ask a framework for proxies, and zig has no frameworks.
  return defines(`${common} CURL_CA_BUNDLE="/etc/ssl/cert.pem"`) +
    "#include <TargetConditionals.h>\n#undef TARGET_OS_OSX\n#undef TARGET_OS_MAC\n";
}

function cFilesUnder(folder: string): string[] {
  return filesUnder(folder).filter((path) => path.endsWith(".c"));
}

/** libcurl for the compiler's platform, built on first use from Debian's sources. */
export async function openLibcurl(cc: CCompiler, request: ToolchainRequest): Promise<Libcurl> {
  const { platform } = cc;
  const curlSource = await fetchDebianSource("curl", request);
  const config = platform.system === "windows" ? undefined : posixConfig(platform);
  const tlsSource = config && await fetchDebianSource("libmbedtls-dev", request);
  const versions = [curlSource, tlsSource ?? []].flat().flatMap(listIfExists).map((f) => f.name);
  const folder = await buildOnce(request.dataHome, {
    name: `libcurl-${platform.name}`,
    inputs: [ZIG_VERSION, platform, config, versions],
    notice: `Building libcurl for ${platform.name} (once)`,
  }, async (out, work) => {
    const [curl, tls] = [`${work}/curl`, `${work}/mbedtls`];
    await unpackPatched(curlSource, curl, request);
    const common = [`-I${tls}/include`, "-DNDEBUG", ...cc.lineTables({ libcurl: work })];
    const system = config
      ? ["-DHAVE_CONFIG_H"]
      : ["-DUSE_WINDOWS_SSPI", "-DUSE_SCHANNEL", "-DUSE_IPV6", "-D_WIN32_WINNT=0x0601"];
    const own = ["-DBUILDING_LIBCURL", "-DCURL_STATICLIB", "-DHTTP_ONLY", ...system];
    const groups: SourceGroup[] = [{
      files: cFilesUnder(`${curl}/lib`).filter((path) => !LEFT_OUT.has(basename(path, ".c"))),
      flags: [...common, ...own, `-I${curl}/include`, `-I${curl}/lib`],
    }];
    if (tlsSource) {
      Deno.writeTextFileSync(`${curl}/lib/curl_config.h`, config);
      await unpackPatched(tlsSource, tls, request);
      groups.push({ files: cFilesUnder(`${tls}/library`), flags: [...common, `-I${tls}/library`] });
    }
    const problem = `The package curl needs libcurl, which does not compile for ${platform.name}`;
    await cc.archive(`${out}/libcurl.a`, groups, { work, problem });
    for (const header of filesUnder(`${curl}/include/curl`).filter((path) => path.endsWith(".h"))) {
      writeAtomically(`${out}/include/curl/${basename(header)}`, Deno.readFileSync(header));
    }
  });
  return {
    archive: `${folder}/libcurl.a`,
    include: `${folder}/include`,
    identity: basename(folder),
  };
}

/** What `configure` in the `sources` of the package curl finds: the names libcurl declares. */
export function ocurlConfig(sources: string, { include }: Libcurl): string {
  const code = filesUnder(include).map((path) => Deno.readTextFileSync(path)).join("\n");
  const declared = new Set(code.replace(/\/\*[^]*?\*\//g, "").toUpperCase().match(/\w+/g));
  const asked = Deno.readTextFileSync(`${sources}/config.h.in`).match(/(?<=#undef HAVE_DECL_)\w+/g);
  const answers = asked?.map((name) => `HAVE_DECL_${name}=${Number(declared.has(name))}`) ?? [];
  return defines(["HAVE_CURL_CURL_H HAVE_CURL_MULTI_POLL", ...answers].join(" "));
}
