const EXAMPLES: [command: string, meaning: string][] = [
  ["hello.ml [ARG]...", "run a script, installing what it needs"],
  ["--watch hello.ml", "run it again after each edit"],
  ["init my-project", "start a project"],
  ["check", "type-check everything"],
  ["test", "run the tests"],
  ["fmt", "format the sources"],
  ["repl hello.ml", "open a toplevel with the script loaded"],
  ["exe hello.ml", "write executables for this and other systems"],
  ["install hello.ml", "make it a command"],
];

/** What a dk that is called `name` says when it is given nothing to do. */
export function shortGuide(name: string): string {
  const width = Math.max(...EXAMPLES.map(([command]) => command.length));
  const lines = EXAMPLES.map(([command, meaning]) =>
    `  ${name} ${command.padEnd(width)}  ${meaning}`
  );
  return ["dk runs OCaml scripts with no build files.", "", ...lines, ""].join("\n") +
    `\nSee "${name} --help" for every tool and option.`;
}
