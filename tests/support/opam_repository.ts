/** An opam package that builds one module, and perhaps a C stub and a folder of `data`. */
export function opamPackage(
  name: string,
  code: string,
  { version = "1", needs = "", depends = "", fields = "", c = "", data = "" } = {},
) {
  const dir = `repo/packages/${name}/${name}.${version}`;
  const library = name.replaceAll("-", "_");
  const include = needs && `-I %{lib}%/${needs}`;
  const steps = c ? ["ocamlc -c stub.c", `ocamlmklib -o ${library} ${library}.ml stub.o -lev`] : [
    `ocamlc -a ${include} -o ${library}.cma ${library}.ml`,
    `ocamlopt -a ${include} -o ${library}.cmxa ${library}.ml`,
  ];
  const install = `mkdir -p %{lib}%/${name} && cp META *.cm* *.a %{lib}%/${name}` +
    (c && " && cp dll*.so %{stublibs}%") + (data && ` && mkdir -p %{share}%/${name}/${data}`);
  return {
    [`${dir}/opam`]: `opam-version: "2.0"\ndepends: [${needs && `"${needs}"`} ${depends}]\n${fields}
build: [["sh" "-c" "${steps.join(" && ")}"]]\ninstall: [["sh" "-c" "${install}"]]\n`,
    [`${dir}/files/${library}.ml`]: code,
    [`${dir}/files/META`]:
      `requires="${needs}" archive(byte)="${library}.cma" archive(native)="${library}.cmxa"`,
    ...c && { [`${dir}/files/stub.c`]: c },
  };
}

/** The least that dk needs of a repository, in the folder `repo`. */
export const REPOSITORY = {
  "repo/repo": 'opam-version: "2.0"',
  "repo/packages/ocaml-system/ocaml-system.1/opam": 'opam-version: "2.0"\nflags: compiler',
};
