// Runs the real command in a fresh folder with an empty data home.

import { assert, assertEquals, assertMatch } from "@std/assert";
import { dirname, fromFileUrl, join } from "@std/path";

export const ROOT = fromFileUrl(new URL("../..", import.meta.url));
export const DK = [Deno.execPath(), "run", "-q", "-A", join(ROOT, "cli.ts")];

const INHERITED = Object.fromEntries(
  Object.entries(Deno.env.toObject()).filter(([name]) => !/^(CI$|DKCODER_|DKTOOL_)/.test(name)),
);
const DENO_DIR = Deno.env.get("DENO_DIR") ?? JSON.parse(
  new TextDecoder().decode(
    new Deno.Command(Deno.execPath(), { args: ["info", "--json"] }).outputSync().stdout,
  ),
).denoDir;

export interface Result {
  code: number;
  stdout: string;
  stderr: string;
}

export interface RunOptions {
  /** Relative to the box's folder. */
  cwd?: string;
  /** `undefined` unsets a variable. */
  env?: Record<string, string | undefined>;
  stdin?: string;
}

/** A folder to work in, with a data home and a temporary folder beside it. */
export class Box {
  readonly root = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "dk-test-" }));
  readonly dir = join(this.root, "work");
  readonly home = join(this.root, "home");
  readonly env: Record<string, string | undefined> = {
    ...INHERITED,
    DENO_DIR,
    DENO_NO_UPDATE_CHECK: "1",
    DKCODER_DATA_HOME: this.home,
    // No test reaches the public repository of opam.
    DKCODER_OPAM_REPOSITORY: join(ROOT, "tests/support/empty_opam_repository"),
    NO_COLOR: "1",
    TMPDIR: join(this.root, "tmp"),
  };

  constructor(files: Record<string, string | Uint8Array> = {}) {
    Deno.mkdirSync(this.dir);
    Deno.mkdirSync(join(this.root, "tmp"));
    this.write(files);
  }

  path(name: string) {
    return join(this.dir, name);
  }

  write(files: Record<string, string | Uint8Array>) {
    for (const [name, content] of Object.entries(files)) {
      Deno.mkdirSync(dirname(this.path(name)), { recursive: true });
      const bytes = typeof content === "string" ? new TextEncoder().encode(content) : content;
      Deno.writeFileSync(this.path(name), bytes);
    }
  }

  read(name: string) {
    return Deno.readTextFileSync(this.path(name));
  }

  /** Starts any program, with its three streams piped. */
  spawn([program, ...args]: string[], options: RunOptions = {}) {
    const env = Object.entries({ ...this.env, ...options.env }).filter(([, v]) => v !== undefined);
    return new Deno.Command(program, {
      args,
      cwd: this.path(options.cwd ?? "."),
      clearEnv: true,
      env: Object.fromEntries(env),
      stdin: "piped",
      stdout: "piped",
      stderr: "piped",
    }).spawn();
  }

  /** Runs any program to its end. */
  async exec(command: string[], options: RunOptions = {}): Promise<Result> {
    const child = this.spawn(command, options);
    const input = new Blob([options.stdin ?? ""]).stream().pipeTo(child.stdin).catch(() => {});
    const { code, stdout, stderr } = await child.output();
    await input;
    const decoder = new TextDecoder();
    return { code, stdout: decoder.decode(stdout), stderr: decoder.decode(stderr) };
  }

  dk(args: string[], options: RunOptions = {}) {
    return this.exec([...DK, ...args], options);
  }

  /** Asserts that dk succeeds and that standard output is `want`. */
  async prints(want: string, args: string[], options: RunOptions = {}) {
    const result = await this.dk(args, options);
    assert(result.code === 0, `dk ${args.join(" ")} ended with ${result.code}\n${result.stderr}`);
    assertEquals(result.stdout, want, result.stderr);
    return result;
  }

  /** Asserts that dk ends with `code` and that standard error matches each pattern. */
  async fails(code: number, args: string[], patterns: RegExp[], options: RunOptions = {}) {
    const result = await this.dk(args, options);
    assertEquals(result.code, code, result.stderr);
    for (const pattern of patterns) assertMatch(result.stderr, pattern);
    return result;
  }

  [Symbol.dispose]() {
    Deno.removeSync(this.root, { recursive: true });
  }
}

/** Declares a test that gets a box with these files. */
export function story(
  name: string,
  files: Record<string, string | Uint8Array>,
  body: (box: Box) => unknown,
) {
  Deno.test(name, async () => {
    using box = new Box(files);
    await body(box);
  });
}

/** For `Deno.test`'s `ignore`: true if a program is missing. In CI, that is a failure. */
export function lacks(...programs: string[]) {
  const missing = programs.filter((program) =>
    !new Deno.Command("sh", { args: ["-c", 'command -v "$0"', program] }).outputSync().success
  );
  if (missing.length > 0 && Deno.env.get("CI")) throw new Error(`Missing: ${missing.join(", ")}`);
  return missing.length > 0;
}

/** Waits until `condition` holds, for up to two minutes. */
export async function until(condition: () => unknown, what: string) {
  for (const deadline = Date.now() + 120_000; !(await condition());) {
    assert(Date.now() < deadline, `Timed out waiting for ${what}`);
    await new Promise((resume) => setTimeout(resume, 20));
  }
}
