import { type Box, story } from "../support/box.ts";
import { SHARED_HOME } from "../support/shared_home.ts";

/** A `story` whose data home keeps the packages and compilers that it installs. */
export function sharedStory(
  name: string,
  files: Record<string, string | Uint8Array>,
  body: (box: Box) => unknown,
) {
  story(name, files, (box) => {
    box.env.DKCODER_DATA_HOME = SHARED_HOME;
    return body(box);
  });
}
