/* Where the Linux machine that runs a program keeps its certificate authorities. */

#include <stdlib.h>
#include <unistd.h>

const char *dk_ca_bundle(void) {
  static const char *const usual[] = {
    "/etc/ssl/certs/ca-certificates.crt", /* Debian, Alpine, Arch */
    "/etc/pki/tls/certs/ca-bundle.crt",   /* Fedora, Red Hat */
    "/etc/ssl/ca-bundle.pem",             /* SUSE */
    "/etc/ssl/cert.pem",
  };
  const char *chosen = getenv("SSL_CERT_FILE");
  if (chosen != NULL && *chosen != 0) return chosen;
  for (unsigned i = 0; i < sizeof usual / sizeof *usual; i++) {
    if (access(usual[i], R_OK) == 0) return usual[i];
  }
  return usual[0];
}
