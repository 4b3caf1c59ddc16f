import type { Bundle } from "../bundle.ts";
import bytes from "./Bytes.ml" with { type: "text" };
import char from "./Char.ml" with { type: "text" };
import genlex from "./Genlex.ml" with { type: "text" };
import genlexInterface from "./Genlex.mli" with { type: "text" };
import pervasives from "./Pervasives.ml" with { type: "text" };
import stream from "./Stream.ml" with { type: "text" };
import streamInterface from "./Stream.mli" with { type: "text" };
import string from "./String.ml" with { type: "text" };

export default {
  "Bytes.ml": bytes,
  "Char.ml": char,
  "Genlex.ml": genlex,
  "Genlex.mli": genlexInterface,
  "Pervasives.ml": pervasives,
  "Stream.ml": stream,
  "Stream.mli": streamInterface,
  "String.ml": string,
} satisfies Bundle;
