// Types for the parts of yauzl that dk uses. The package ships none.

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
