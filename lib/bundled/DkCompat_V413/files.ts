import type { Bundle } from "../bundle.ts";
import bytes from "./Bytes.ml" with { type: "text" };
import bytesLabels from "./BytesLabels.ml" with { type: "text" };
import ephemeron from "./Ephemeron.ml" with { type: "text" };
import inChannel from "./In_channel.ml" with { type: "text" };
import outChannel from "./Out_channel.ml" with { type: "text" };
import random from "./Random.ml" with { type: "text" };
import seq from "./Seq.ml" with { type: "text" };
import stdLabels from "./StdLabels.ml" with { type: "text" };
import string from "./String.ml" with { type: "text" };
import stringLabels from "./StringLabels.ml" with { type: "text" };
import sys from "./Sys.ml" with { type: "text" };
import uchar from "./Uchar.ml" with { type: "text" };
import utf from "./Utf.ml" with { type: "text" };
import utfString from "./Utf_string.ml" with { type: "text" };

export default {
  "Bytes.ml": bytes,
  "BytesLabels.ml": bytesLabels,
  "Ephemeron.ml": ephemeron,
  "In_channel.ml": inChannel,
  "Out_channel.ml": outChannel,
  "Random.ml": random,
  "Seq.ml": seq,
  "StdLabels.ml": stdLabels,
  "String.ml": string,
  "StringLabels.ml": stringLabels,
  "Sys.ml": sys,
  "Uchar.ml": uchar,
  "Utf.ml": utf,
  "Utf_string.ml": utfString,
} satisfies Bundle;
