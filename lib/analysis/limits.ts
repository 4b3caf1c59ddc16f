/** The largest source file, in bytes. */
export const MAX_SOURCE_BYTES = 32 * 1024 * 1024;

/** The deepest nesting of brackets, modules and local scopes in one source. */
export const MAX_NESTING = 1000;

/** The most modules in one program. */
export const MAX_MODULES = 50_000;

/** The deepest nesting of folders in a library. */
export const MAX_FOLDER_DEPTH = 32;

/** The most bytes in the assets of one library, unless they are mostly plain text. */
export const MAX_ASSET_BYTES = 128 * 1024 * 1024;
