// Debian's name for the package that holds a C library, from pkg-config's name for the library.

/** The names that the usual patterns do not give. */
const IRREGULAR: Readonly<Record<string, string>> = {
  "alsa": "libasound2-dev",
  "blas": "libblas-dev",
  "bzip2": "libbz2-dev",
  "cairo": "libcairo2-dev",
  "dbus-1": "libdbus-1-dev",
  "expat": "libexpat1-dev",
  "fftw3f": "libfftw3-dev",
  "freetype2": "libfreetype-dev",
  "gio-2.0": "libglib2.0-dev",
  "glib-2.0": "libglib2.0-dev",
  "gmpxx": "libgmp-dev",
  "gnutls": "libgnutls28-dev",
  "gobject-2.0": "libglib2.0-dev",
  "glu": "libglu1-mesa-dev",
  "gtk+-2.0": "libgtk2.0-dev",
  "gtk+-3.0": "libgtk-3-dev",
  "gtk4": "libgtk-4-dev",
  "icu-i18n": "libicu-dev",
  "icu-uc": "libicu-dev",
  "libbrotlidec": "libbrotli-dev",
  "libbrotlienc": "libbrotli-dev",
  "libcrypto": "libssl-dev",
  "libcurl": "libcurl4-openssl-dev",
  "libpcre": "libpcre3-dev",
  "libpcre2-8": "libpcre2-dev",
  "libssh2": "libssh2-1-dev",
  "libusb-1.0": "libusb-1.0-0-dev",
  "libuv": "libuv1-dev",
  "libxslt": "libxslt1-dev",
  "libzmq": "libzmq3-dev",
  "ncursesw": "libncurses-dev",
  "openssl": "libssl-dev",
  "pango": "libpango1.0-dev",
  "pangocairo": "libpango1.0-dev",
  "portaudio-2.0": "portaudio19-dev",
  "sndfile": "libsndfile1-dev",
  "tinfo": "libncurses-dev",
  "zlib": "zlib1g-dev",
};

/** The Debian packages that may hold a library, from the most likely. */
export function debianCandidatesFor(library: string): string[] {
  const name = library.toLowerCase().replaceAll("_", "-");
  if (Object.hasOwn(IRREGULAR, name)) return [IRREGULAR[name]!];
  const stem = name.replace(/^lib/, ""), unversioned = stem.replace(/-[\d.]+$/, "");
  const major = /-(\d+)[\d.]*$/.exec(stem)?.[1] ?? "";
  const stems = [stem, unversioned + major, unversioned];
  return [...new Set([...stems.map((each) => `lib${each}-dev`), `${name}-dev`])];
}
