// Types for what dk uses of the npm packages that ship none: Deno's standard library, to which
// `deno.json` maps the `@std/` specifiers, and yauzl.

declare module "@std/path/basename" {
  export function basename(path: string, suffix?: string): string;
}
declare module "@std/path/dirname" {
  export function dirname(path: string): string;
}
declare module "@std/path/is-absolute" {
  export function isAbsolute(path: string): boolean;
}
declare module "@std/path/join" {
  export function join(path: string, ...paths: string[]): string;
}
declare module "@std/path/relative" {
  export function relative(from: string, to: string): string;
}
declare module "@std/path/resolve" {
  export function resolve(...paths: string[]): string;
}
declare module "@std/path" {
  export function fromFileUrl(url: string | URL): string;
  export function toFileUrl(path: string): URL;
}
declare module "@std/streams" {
  export class TextLineStream extends TransformStream<string, string> {
    constructor(options?: { allowCR?: boolean });
  }
}
declare module "@std/crypto/timing-safe-equal" {
  export function timingSafeEqual(a: ArrayBufferView, b: ArrayBufferView): boolean;
}
declare module "@std/cli/parse-args" {
  export interface ParseOptions {
    string?: readonly string[];
    boolean?: readonly string[];
    collect?: readonly string[];
    alias?: Record<string, string>;
    default?: Record<string, unknown>;
    unknown?: (argument: string, key?: string) => unknown;
  }
  export function parseArgs(
    args: readonly string[],
    options?: ParseOptions,
  ): { _: (string | number)[]; [option: string]: unknown };
}
declare module "yauzl" {
  export interface Entry {
    fileNameRaw: Uint8Array;
    externalFileAttributes: number;
    uncompressedSize: number;
    crc32: number;
    isEncrypted(): boolean;
  }
  export interface ZipFile {
    eachEntry(): AsyncIterable<Entry>;
    openReadStreamPromise(entry: Entry): Promise<AsyncIterable<Uint8Array>>;
  }
  const yauzl: { openPromise(path: string, options: { decodeStrings: boolean }): Promise<ZipFile> };
  export default yauzl;
}
