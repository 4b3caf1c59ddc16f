import { UsageError } from "../base/errors.ts";
import { type Given, OPTION_NAMES, type OptionName, OPTIONS } from "./options.ts";
import { chooseTool, DEFAULT_TOOL, isOldDialect, type ToolChoice } from "./tool_choice.ts";
import { givesWayToScript, toolInLowerCase } from "./tool_choice.ts";
import { type Tool, TOOLS } from "./tools.ts";

/** A command line, taken apart. */
export interface Invocation {
  options: Given;
  /** Absent if no tool is named. */
  tool?: ToolChoice;
  entry?: string;
  /** The arguments of the script or tool. */
  args: string[];
  /**
   * How many raw arguments precede `args`, and whether any further ones would go to the script.
   * Absent unless `args` is exactly the rest of the raw arguments.
   */
  prefix?: { length: number; open: boolean };
  /** Whether a word with a leading dash could still be an option of dk. */
  takesOptions: boolean;
}

/** What the parser works with beside the arguments. */
export interface ParseContext {
  /** Receives each option as it is read, so that it is known to `expand` and after an error. */
  options: Given;
  /** Gives the words that stand for `@name`. */
  expand(word: Word): Promise<Word[]>;
  /** Tells whether the user has a script with the name of a tool. Without it, none has. */
  isOwnScript?(word: string): Promise<boolean>;
}

/** A word of the command line, with the response files that led to it, outermost first. */
export interface Word {
  text: string;
  from: readonly string[];
}

const OLD_SUBCOMMANDS = new Map<string, ToolChoice["name"]>([
  ["run", "Run"],
  ["repl", "REPL"],
  ["sbom", "SBOM"],
]);

/** Tells whether the options hold adhoc code. */
export function hasAdhocCode(options: Given): boolean {
  return "struct" in options || "struct-url" in options || "expr-unit" in options ||
    "expr-unit-url" in options;
}

function isOption(text: string): boolean {
  return text.length > 1 && text.startsWith("-");
}

async function suggestion(
  word: string,
  candidates: readonly string[],
): Promise<string | undefined> {
  const { nearest } = await import("../base/nearest.ts");
  const guess = candidates.find((name) => name.startsWith(word)) ?? nearest(word, candidates);
  return guess && `Did you mean "${guess}"?`;
}

async function longOption(typed: string): Promise<OptionName> {
  if (Object.hasOwn(OPTIONS, typed)) return typed as OptionName;
  const matches = OPTION_NAMES.filter((name) => OPTIONS[name].original && name.startsWith(typed));
  if (matches.length === 1) return matches[0]!;
  if (matches.length > 1 && typed) {
    throw new UsageError(`Option "--${typed}" is ambiguous`, {
      hint: `It could be ${matches.map((name) => `--${name}`).join(", ")}`,
    });
  }
  throw new UsageError(`Unknown option "--${typed}"`, {
    hint: await suggestion(`--${typed}`, OPTION_NAMES.map((name) => `--${name}`)),
  });
}

/**
 * The choice of an option that `value` spells, in any case or shortened.
 *
 * @throws {UsageError} Naming `source`, the option or variable that held the value.
 */
export function choose(name: OptionName, value: string, source = `--${name}`): string {
  const { choices } = OPTIONS[name];
  if (!choices) return value;
  const matches = choices.filter((choice) => choice.toLowerCase().startsWith(value.toLowerCase()));
  const chosen = matches.length === 1 ? matches[0] : matches.find((choice) => choice === value);
  if (chosen) return chosen;
  throw new UsageError(`Invalid value "${value}" for ${source}`, {
    hint: `It must be one of ${choices.join(", ")}`,
  });
}

class Parser {
  readonly #result: Invocation;
  /** The unread words, last first. */
  readonly #unread: Word[];
  readonly #context: ParseContext;
  #sawDashes = false;

  constructor(args: readonly string[], context: ParseContext) {
    this.#context = context;
    this.#result = { options: context.options, args: [], takesOptions: true };
    this.#unread = args.map((text) => ({ text, from: [] })).reverse();
  }

  async parse(): Promise<Invocation> {
    const result = this.#result;
    const count = this.#unread.length;
    let open = false;
    for (let word; !open && (word = this.#unread.pop());) {
      const { text } = word;
      if (this.#sawDashes) open = await this.#positional(text);
      else if (text === "--") {
        this.#sawDashes = true;
        open = hasAdhocCode(result.options) && this.#tool.args === "script";
      } else if (text.length > 1 && text.startsWith("@")) {
        for (const inner of (await this.#context.expand(word)).reverse()) this.#unread.push(inner);
      } else if (isOption(text)) await this.#option(text);
      else open = await this.#positional(text);
    }
    result.takesOptions = !open && !this.#sawDashes;
    if (open && !this.#sawDashes && result.entry && isOldDialect(this.#choice.dialect)) {
      open = this.#dropOldDashes();
    }
    const rest = this.#unread.reverse();
    const typed = rest.every(({ from }) => from.length === 0);
    if (typed && result.args.length === 0 && (open || rest.length === 0)) {
      result.prefix = { length: count - rest.length, open };
    }
    result.args = result.args.concat(rest.map(({ text }) => text));
    return result;
  }

  get #choice(): ToolChoice {
    return this.#result.tool ?? DEFAULT_TOOL;
  }

  get #tool(): Tool {
    return TOOLS[this.#choice.name];
  }

  /**
   * Up to version 2.2, dk drops a `--` after the entry. Tells whether there was one, in which case
   * all further words are the script's.
   */
  #dropOldDashes(): boolean {
    if (this.#unread.at(-1)?.text !== "--") return false;
    this.#unread.pop();
    return true;
  }

  /** Takes a word that is no option. Tells whether all later words belong to a program. */
  async #positional(text: string): Promise<boolean> {
    const result = this.#result;
    const first = result.entry === undefined && result.args.length === 0;
    if (first && await this.#selectsTool(text)) return false;
    const { entry, args } = this.#tool;
    if (entry && first) result.entry = text;
    else if (args) result.args.push(text);
    else throw new UsageError(`Unexpected argument "${text}" for ${this.#choice.name}`);
    return args === "script";
  }

  async #unlessScript(text: string, tool?: ToolChoice): Promise<ToolChoice | undefined> {
    const isScript = tool && givesWayToScript(text) && await this.#context.isOwnScript?.(text);
    return isScript ? undefined : tool;
  }

  async #selectsTool(text: string): Promise<boolean> {
    const current = this.#result.tool;
    if (!current) {
      const tool = await this.#unlessScript(text, chooseTool(text) ?? toolInLowerCase(text));
      return (this.#result.tool = tool) !== undefined;
    }
    if (current.name !== "Run") return false;
    const subcommand = isOldDialect(current.dialect) ? OLD_SUBCOMMANDS.get(text) : undefined;
    const script = (await this.#unlessScript(text, chooseTool(text)))?.name;
    const name = subcommand ?? (script?.startsWith("Ml.") ? script : undefined);
    if (!name) return false;
    this.#result.tool = { ...current, name };
    // In `Run -- Ml.Exec --merlin -- PROG`, what follows the name is the tool's own command line.
    if (!subcommand) this.#sawDashes = false;
    return true;
  }

  async #option(text: string): Promise<void> {
    if (text.startsWith("--")) {
      const equals = text.indexOf("=");
      if (equals < 0) return this.#take(await longOption(text.slice(2)));
      return this.#take(await longOption(text.slice(2, equals)), text.slice(equals + 1));
    }
    for (let at = 1; at < text.length; at++) {
      const name = OPTION_NAMES.find((name) => OPTIONS[name].short === text[at]);
      if (!name || Object.hasOwn(OPTIONS, text.slice(1))) {
        throw new UsageError(`Unknown option "${text}"`, {
          hint: await suggestion(`-${text}`, OPTION_NAMES.map((name) => `--${name}`)),
        });
      }
      if (OPTIONS[name].value) return this.#take(name, text.slice(at + 1) || undefined);
      this.#take(name);
    }
  }

  #take(name: OptionName, attached?: string): void {
    const { value: placeholder, optional, choices, repeats } = OPTIONS[name];
    const values = this.#result.options[name] ??= [];
    if (!placeholder && attached !== undefined) {
      throw new UsageError(`Option --${name} takes no value, but was given "${attached}"`);
    }
    const next = this.#unread.at(-1)?.text;
    const takesNext = next !== undefined && (optional ? choices?.includes(next) : !isOption(next));
    const value = attached ?? (placeholder && takesNext ? this.#unread.pop()!.text : undefined);
    const isCode = name === "struct" || name === "expr-unit";
    if (value === undefined ? placeholder && !optional : value === "" && !isCode) {
      throw new UsageError(`Option --${name} needs a value`, {
        hint: `Write it as --${name}=${choices?.join("|") ?? placeholder}`,
      });
    }
    if (name === "lsp") this.#result.tool ??= { ...DEFAULT_TOOL, name: "--lsp" };
    const chosen = value === undefined ? "" : choose(name, value);
    if (!repeats && values.length > 0 && values[0] !== chosen) {
      throw new UsageError(`Option --${name} cannot be repeated`, {
        hint: `It was given as "${values[0]}" and as "${chosen}"; keep one`,
      });
    }
    values.push(chosen);
  }
}

/**
 * Takes a command line apart as cmdliner would, except that it stops at the entry of a tool that
 * runs a script: later words, `@name` and `--help` included, are not looked at.
 *
 * @throws {UsageError} If an option or its value is not understood.
 */
export function parseArguments(
  args: readonly string[],
  context: ParseContext,
): Promise<Invocation> {
  return new Parser(args, context).parse();
}
