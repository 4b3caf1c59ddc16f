export { AssembledToolchain as OpenedToolchain } from "./assemble_toolchain.ts";
