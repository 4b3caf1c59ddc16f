// A project as a few numbers and choices, from which follow both its files and what it must print.

export type Files = Record<string, string>;

export interface Model {
  /** Makes the sources differ from those of every other project and test run. */
  token: string;
  backend: "bytecode" | "native" | "auto";
  /** The settings of the project, and of a nearer dkproject.jsonc, which takes their place. */
  outer: Config;
  nearer?: Config;
  /** An edit of a string, which leaves a dead constant in a spliced program. */
  greeting: number;
  port: number;
  x: number;
  /** The order of two values in one module, and of a record's fields in another. */
  portFirst: boolean;
  xFirst: boolean;
  /** How `Facade` passes on `Kernel.Sub`. */
  facade: "alias" | "alias and mli" | "mli only" | "include" | "nested";
  /** Where `Report` is. vendor/ is found by `#directory`, and lib/ by its place beside bin/. */
  report: "bin" | "vendor" | "lib";
  reportValue: number;
  /** For each further module, how it gets at `x`. They decide which files share a compiler. */
  users: ("facade" | "kernel" | "record" | "none")[];
  /** How many files nothing uses. */
  strays: number;
  /** The value in each variant of `Clock`. The empty name is the plain clock.ml. */
  variants: Partial<Record<"" | "linux" | "unix" | "default" | "windows", number>>;
  /** The input of a generator, and the number in a C header. Absent if there is none. */
  table?: number;
  factor?: number;
  /** For a second program: its number, and whether a dune file's rule or a plain file gives it. */
  edition: { value: number; byRule: boolean };
}

export interface Config {
  ocaml: "4.13" | "5.3";
  noAssert: boolean;
}

export function firstModel(token: string, start: Pick<Model, "backend" | "outer">): Model {
  return {
    ...{ ...start, token, greeting: 0, port: 8080, x: 1, portFirst: true, xFirst: true },
    ...{ facade: "alias", report: "bin", reportValue: 0, strays: 0, variants: {} },
    users: ["facade", "kernel", "kernel", "kernel", "record"],
    edition: { value: 0, byRule: false },
  };
}

const FACADES: Record<Model["facade"], Files> = {
  "alias": { ml: "module Sub = Kernel.Sub" },
  "alias and mli": { ml: "module Sub = Kernel.Sub", mli: "module Sub = Kernel.Sub" },
  "mli only": { mli: "module Sub = Kernel.Sub" },
  "include": { ml: "include Kernel" },
  "nested": { ml: "module Inner = struct module K = Kernel end module Sub = Inner.K.Sub" },
};

const USERS = {
  facade: "Facade.Sub.x",
  kernel: "let module _ = Facade in Kernel.Sub.x",
  record: "Facade.Sub.point.px",
  none: "0",
};

function configText({ ocaml, noAssert }: Config) {
  return JSON.stringify({ ocaml, ...noAssert && { flags: ["-noassert"] } });
}

function clockOf({ variants }: Model) {
  return variants[""] ?? variants.linux ?? variants.unix ?? variants.default;
}

export function filesOf(model: Model): Files {
  const { token, report, users, table, factor, edition } = model;
  const inOrder = (isKept: boolean, ...parts: string[]) =>
    (isKept ? parts : parts.reverse()).join(" ");
  const files: Files = {
    "dkproject.jsonc": configText(model.outer),
    "bin/settings.ml": inOrder(model.portFirst, `let port = ${model.port}`, "let retries = 3"),
    "bin/kernel.ml": `module Sub = struct
      type point = { ${inOrder(model.xFirst, "px : int;", "py : int;")} }
      ${inOrder(model.xFirst, `let x = ${model.x}`, "let y = -1")}
      let point = { px = x; py = y } end`,
    [`${report}/report.ml`]: `let v () = ${model.reportValue} + ${
      report === "lib" ? 0 : "Settings.port"
    }`,
    "app/main.ml": "let () = print_int Edition.n",
  };
  if (model.nearer) files["bin/dkproject.jsonc"] = configText(model.nearer);
  for (const [kind, text] of Object.entries(FACADES[model.facade])) {
    files[`bin/facade.${kind}`] = text;
  }
  for (const [i, how] of users.entries()) {
    files[`bin/user${i}.ml`] = `[@@@warning "-40"] let v = ${USERS[how]}`;
  }
  for (let i = 0; i < model.strays; i++) files[`bin/stray${i}.ml`] = "let port = Kernel.Sub.x";
  for (const [variant, value] of Object.entries(model.variants)) {
    files[`bin/clock${variant && `.${variant}`}.ml`] = `let v = ${value}`;
  }
  if (table !== undefined) {
    files["bin/table.txt"] = `${table}\n`;
    files["bin/table.gen.ml"] = `[@@@dk { inputs = [ "table.txt" ] }]
      let () = print_string ("let v = " ^ input_line (open_in "table.txt"))`;
  }
  if (factor !== undefined) {
    files["bin/inner/factor.h"] = `#define FACTOR ${factor}\n`;
    files["bin/scale.h"] = '#include "inner/factor.h"\n';
    files["bin/scale.c"] =
      '#include <caml/mlvalues.h>\n#include "scale.h"\nvalue factor(value unit) { return Val_int(FACTOR); }\n';
    files["bin/scale.ml"] = 'external factor : unit -> int = "factor"';
  }
  if (edition.byRule) {
    files["dune-project"] = "(lang dune 2.0)";
    files["app/dune"] = `(executable (name main))
      (rule (with-stdout-to edition.ml (echo "let n = ${edition.value}")))`;
  } else files["app/edition.ml"] = `let n = ${edition.value}`;
  const numbers = [
    ...["Settings.port", "Report.v ()", ...users.map((_, i) => `User${i}.v`)],
    ...clockOf(model) === undefined ? [] : ["Clock.v"],
    ...table === undefined ? [] : ["Table.v"],
    ...factor === undefined ? [] : ["Scale.factor ()"],
  ];
  files["bin/main.ml"] = `${report === "vendor" ? '#directory "../vendor";;' : ""}
    let asserts = try assert (Sys.opaque_identity false); false with Assert_failure _ -> true
    let () = List.iter print_endline [ Sys.executable_name; "${token} hello ${model.greeting}";
      String.sub Sys.ocaml_version 0 1; string_of_bool asserts ]
    let () = List.iter (fun n -> print_endline (string_of_int n)) [ ${numbers.join("; ")} ]`;
  for (const path in files) if (/\.mli?$/.test(path)) files[path] += `\n(* ${token} *)\n`;
  return files;
}

/** The lines that bin/main.ml prints after its own path. */
export function outputOf(model: Model) {
  const { ocaml, noAssert } = model.nearer ?? model.outer;
  return [
    ...[`${model.token} hello ${model.greeting}`, ocaml[0], !noAssert, model.port],
    model.reportValue + (model.report === "lib" ? 0 : model.port),
    ...model.users.map((how) => how === "none" ? 0 : model.x),
    ...[clockOf(model), model.table, model.factor].filter((value) => value !== undefined),
  ].map(String);
}
