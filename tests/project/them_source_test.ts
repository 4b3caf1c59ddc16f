import { assertEquals } from "@std/assert";
import { urlProblem, withoutSecrets } from "../../lib/project/them/them_source.ts";

const ABI = "@DKML_TARGET_ABI@";

Deno.test("withoutSecrets() keeps the ABI variable in a host's name", () => {
  for (const host of [`${ABI}.example.org`, `dl-${ABI}.example.org`, `dl.${ABI}`]) {
    for (const secret of ["", "me:p@ss@", `${ABI}:pass@`]) {
      const url = `https://${secret}${host}/${ABI}.zip`;
      assertEquals([withoutSecrets(url), urlProblem(url)], [
        `https://${host}/${ABI}.zip`,
        undefined,
      ]);
    }
  }
});
